#pragma once

#include <array>
#include <mutex>

#include "codec/core/format.hpp"
#include "codec/zstd/libzstd.hpp"

namespace lzwd::zstd {

class PreparedDictionary final : public Dictionary {
 public:
  [[nodiscard]] static SharedDictionary load(std::string name, Buffer bytes, MemoryClaim claim);
  [[nodiscard]] static Buffer train(ByteView samples, std::span<const std::size_t> sizes, std::size_t max_size);

  // Every Dictionary that this format is given came from load().
  [[nodiscard]] static const PreparedDictionary& of(const Dictionary& any) {
    return static_cast<const PreparedDictionary&>(any);
  }

  [[nodiscard]] const ZSTD_DDict* for_decoding() const { return decoding_.get(); }

  // Each level's tables are made when it is first used.
  [[nodiscard]] const ZSTD_CDict* for_encoding(int level) const;

 private:
  struct Free {
    void operator()(ZSTD_DDict* tables) const { ZSTD_freeDDict(tables); }
    void operator()(ZSTD_CDict* tables) const { ZSTD_freeCDict(tables); }
  };

  void claim_more(std::size_t bytes) const;

  Buffer bytes_;
  MemoryClaim claim_;
  std::unique_ptr<ZSTD_DDict, Free> decoding_;
  mutable std::mutex mutex_;
  mutable std::size_t memory_ = 0;
  mutable std::array<std::unique_ptr<ZSTD_CDict, Free>, 23> encoding_;
};

// Makes `details` tell of the trained dictionary, if there is one, in place of the window.
[[nodiscard]] inline FormatDetails with_dictionary(FormatDetails details, const Dictionary* dictionary) {
  if (dictionary == nullptr) return details;
  details.dictionary = dictionary->name;
  details.dictionary_size = details.dictionary_capacity = dictionary->size;
  return details;
}

}  // namespace lzwd::zstd
