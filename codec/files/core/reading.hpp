// Ways to read a Source that both rewriters use.
#pragma once

#include "codec/files/core/rewriter.hpp"

namespace lzwd {

// A part of a file, read from its front.
class SourceRange {
 public:
  SourceRange(const Source& source, std::uint64_t offset, std::uint64_t size)
      : source_(&source), offset_(offset), left_(size) {}

  [[nodiscard]] std::uint64_t left() const { return left_; }
  void skip(std::uint64_t count) {
    offset_ += count;
    left_ -= count;
  }

  // Appends up to `most` bytes.
  void read_into(Buffer& out, std::size_t most) {
    const std::size_t count = std::min<std::uint64_t>(most, left_);
    source_->read(offset_, {out.prepare(count), count});
    out.commit(count);
    skip(count);
  }

  // Hands all that is left to `sink`, in chunks.
  template <class Sink>
  void read_all(Sink sink) {
    for (Buffer chunk; left_ != 0; chunk.clear()) {
      read_into(chunk, 256 * KiB);
      sink(chunk.view());
    }
  }

 private:
  const Source* source_;
  std::uint64_t offset_;
  std::uint64_t left_;
};

// Serves many small reads near each other with few reads of the file. For one thread.
class ReadCache {
 public:
  ReadCache(const Source& source, std::size_t read_ahead) : source_(source), read_ahead_(read_ahead) {}

  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] bool holds(std::uint64_t offset, std::uint64_t size) const {
    return offset <= source_.size() && size <= source_.size() - offset;
  }

  // The range must be in the file. The view is valid until the next call.
  [[nodiscard]] ByteView view(std::uint64_t offset, std::size_t size) {
    if (offset < start_ || offset + size > start_ + bytes_.size()) {
      bytes_.clear();
      start_ = offset;
      SourceRange(source_, offset, source_.size() - offset).read_into(bytes_, std::max(size, read_ahead_));
    }
    return bytes_.view().subspan(offset - start_, size);
  }

 private:
  const Source& source_;
  std::size_t read_ahead_;
  std::uint64_t start_ = 0;
  Buffer bytes_;
};

// Compares parts of two files.
class FileComparer {
 public:
  FileComparer(const Source& first, const Source& second) : first_(first, 4 * KiB), second_(second, 4 * KiB) {}

  // False also if either part reaches outside its file.
  [[nodiscard]] bool same(std::uint64_t in_first, std::uint64_t in_second, std::uint64_t size) {
    if (!first_.holds(in_first, size) || !second_.holds(in_second, size)) return false;
    for (std::uint64_t at = 0; at < size; at += 256 * KiB) {
      const std::size_t count = std::min<std::uint64_t>(size - at, 256 * KiB);
      if (as_text(first_.view(in_first + at, count)) != as_text(second_.view(in_second + at, count))) return false;
    }
    return true;
  }

 private:
  ReadCache first_;
  ReadCache second_;
};

}  // namespace lzwd
