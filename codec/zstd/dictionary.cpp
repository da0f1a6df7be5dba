#include "codec/zstd/dictionary.hpp"

#include <zdict.h>

#include "codec/core/stats.hpp"

namespace lzwd::zstd {
namespace {

using namespace std::string_view_literals;

// A dictionary's format does not state its length, so part of one loads as well as all of it. Training therefore writes
// a seal over the start of the content, which is the least useful part: this mark, the size, and a checksum of the
// rest.
constexpr std::string_view seal_mark = "\0lzwd\0\1\xFF"sv;
constexpr std::size_t seal_bytes = seal_mark.size() + 8;

std::size_t content_start(ByteView dictionary) {
  const std::size_t size = ZDICT_getDictHeaderSize(dictionary.data(), dictionary.size());
  return ZDICT_isError(size) != 0 ? dictionary.size() : size;
}

Buffer seal_for(ByteView dictionary, std::size_t at) {
  Buffer seal(as_bytes(seal_mark));
  seal.append_value(static_cast<std::uint32_t>(dictionary.size()));
  seal.append_value(update_crc32(0, dictionary.subspan(std::min(at + seal_bytes, dictionary.size()))));
  return seal;
}

}  // namespace

SharedDictionary PreparedDictionary::load(std::string name, Buffer bytes, std::shared_ptr<TableCache> cache) {
  const auto made = std::make_shared<PreparedDictionary>();
  made->cache_ = std::move(cache);
  made->name = std::move(name);
  made->bytes = std::move(bytes);
  const ByteView all = made->bytes.view();
  made->id = ZSTD_getDictID_fromDict(all.data(), all.size());
  if (made->id == 0) return nullptr;  // A frame could not name a dictionary that has no id.
  const std::size_t at = content_start(all);
  made->known_whole = as_text(all).substr(at).starts_with(as_text(seal_for(all, at).view()));
  if (!made->known_whole && as_text(all).substr(at).starts_with(seal_mark)) return nullptr;
  made->memory = all.size() + ZSTD_estimateDDictSize(all.size(), ZSTD_dlm_byRef);
  made->decoding_.reset(ZSTD_createDDict_byReference(all.data(), all.size()));
  return made->decoding_ ? made : nullptr;
}

PreparedDictionary::~PreparedDictionary() {
  cache_->forget(this);
}

std::shared_ptr<const ZSTD_CDict> PreparedDictionary::for_encoding(int level) const {
  const auto make = [this, level] {
    ZSTD_CDict* const tables = ZSTD_createCDict_byReference(bytes.view().data(), bytes.size(), level);
    if (tables == nullptr) throw std::bad_alloc();
    return std::shared_ptr<ZSTD_CDict>(tables, ZSTD_freeCDict);
  };
  const std::size_t size = ZSTD_estimateCDictSize(bytes.size(), level) - bytes.size();
  return std::static_pointer_cast<const ZSTD_CDict>(cache_->find_or_make(this, level, make, size));
}

Buffer PreparedDictionary::train(ByteView samples, std::span<const std::size_t> sizes, std::size_t max_size) {
  Buffer dictionary;
  const std::size_t size = ZDICT_trainFromBuffer(dictionary.prepare(max_size), max_size, samples.data(), sizes.data(),
                                                 static_cast<unsigned>(sizes.size()));
  if (ZSTD_getErrorCode(size) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  if (ZDICT_isError(size) != 0) return dictionary;
  dictionary.commit(size);
  if (const std::size_t at = content_start(dictionary.view()); size - at >= 4 * seal_bytes)
    copy_bytes(seal_for(dictionary.view(), at).view(), dictionary.from(at).data());
  return dictionary;
}

}  // namespace lzwd::zstd
