#include "codec/zstd/dictionary.hpp"

#include <zdict.h>

namespace lzwd::zstd {

SharedDictionary PreparedDictionary::load(std::string name, Buffer bytes, MemoryClaim claim) {
  const auto made = std::make_shared<PreparedDictionary>();
  made->name = std::move(name);
  made->size = bytes.size();
  made->id = ZSTD_getDictID_fromDict(bytes.view().data(), bytes.size());
  if (made->id == 0) return nullptr;  // A frame could not name a dictionary that has no id.
  made->bytes_ = std::move(bytes);
  made->claim_ = std::move(claim);
  made->claim_more(made->size + ZSTD_estimateDDictSize(made->size, ZSTD_dlm_byRef));
  made->decoding_.reset(ZSTD_createDDict_byReference(made->bytes_.view().data(), made->size));
  return made->decoding_ ? made : nullptr;
}

const ZSTD_CDict* PreparedDictionary::for_encoding(int level) const {
  const std::lock_guard lock(mutex_);
  auto& tables = encoding_.at(static_cast<std::size_t>(level));
  if (!tables) {
    claim_more(ZSTD_estimateCDictSize(size, level) - size);
    tables.reset(ZSTD_createCDict_byReference(bytes_.view().data(), size, level));
    if (!tables) throw std::bad_alloc();
  }
  return tables.get();
}

void PreparedDictionary::claim_more(std::size_t bytes) const {
  if (claim_) claim_(memory_ + bytes);
  memory_ += bytes;
}

Buffer PreparedDictionary::train(ByteView samples, std::span<const std::size_t> sizes, std::size_t max_size) {
  Buffer dictionary;
  const std::size_t size = ZDICT_trainFromBuffer(dictionary.prepare(max_size), max_size, samples.data(), sizes.data(),
                                                 static_cast<unsigned>(sizes.size()));
  if (ZSTD_getErrorCode(size) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  if (ZDICT_isError(size) == 0) dictionary.commit(size);
  return dictionary;
}

}  // namespace lzwd::zstd
