#pragma once

#include "codec/core/format.hpp"
#include "codec/zstd/libzstd.hpp"

namespace lzwd::zstd {

class PreparedDictionary final : public Dictionary {
 public:
  [[nodiscard]] static SharedDictionary load(std::string name, Buffer bytes, std::shared_ptr<TableCache> cache);
  ~PreparedDictionary() override;
  [[nodiscard]] static Buffer train(ByteView samples, std::span<const std::size_t> sizes, std::size_t max_size);

  // Every Dictionary that this format is given came from load().
  [[nodiscard]] static const PreparedDictionary& of(const Dictionary& any) {
    return static_cast<const PreparedDictionary&>(any);
  }

  [[nodiscard]] const ZSTD_DDict* for_decoding() const { return decoding_.get(); }

  // The tables for a level, from the cache or made anew. They must not outlive the dictionary.
  [[nodiscard]] std::shared_ptr<const ZSTD_CDict> for_encoding(int level) const;

 private:
  struct Free {
    void operator()(ZSTD_DDict* tables) const { ZSTD_freeDDict(tables); }
  };

  std::shared_ptr<TableCache> cache_;
  std::unique_ptr<ZSTD_DDict, Free> decoding_;
};

// Makes `details` tell of the trained dictionary, if there is one, in place of the window.
[[nodiscard]] inline FormatDetails with_dictionary(FormatDetails details, const Dictionary* dictionary) {
  if (dictionary == nullptr) return details;
  details.dictionary = dictionary->name;
  details.dictionary_size = details.dictionary_capacity = dictionary->bytes.size();
  return details;
}

}  // namespace lzwd::zstd
