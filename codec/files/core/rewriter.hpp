// Rewriting a whole TIFF or GIF file, as a series of tasks that FileRun may spread over threads.
#pragma once

#include "codec/core/format.hpp"
#include "codec/core/ordered_tasks.hpp"

namespace lzwd {

// A file to read. Any thread may read at any time, within its size.
class Source : NonCopyable {
 public:
  virtual ~Source() = default;
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  virtual void read(std::uint64_t offset, std::span<std::uint8_t> room) const = 0;
};

// A file being written. A write may start anywhere up to the end.
class Store : public Source {
 public:
  virtual void write(std::uint64_t offset, ByteView bytes) = 0;
  void append(ByteView bytes) { write(size(), bytes); }
  virtual void clear() = 0;
};

// Bytes that went from the input to the result unchanged, though no tag accounts for them.
struct KeptBytes {
  std::uint64_t from;
  std::uint64_t to;
  std::uint64_t size;
};

// The decoder's claim hears of all the memory that the rewriter takes, and its helpers also run the tasks.
struct FileContext {
  DecoderContext decoder{};
  EncoderContext encoder{};
  bool avoids_misreading = false;  // Where lzwd chooses, it takes what raises no reader_support over what is smaller.
};

struct FileReport {
  std::string_view container;
  std::string_view algorithm;
  StreamReport samples;  // The sizes and checksum of the samples of all images that were decoded.
  std::uint64_t input_bytes = 0;
  std::uint64_t output_bytes = 0;
  std::uint64_t images = 0;
  std::uint64_t images_copied = 0;
  std::vector<KeptBytes> kept{};
  bool was_uncompressed = false;  // A TIFF image that had no compression now has one.

  // The particulars of its warnings. Each is empty if it does not apply.
  std::size_t copied_directory = 0;  // The directory of the copied image that the warning names.
  std::string why_copied{};          // A clause on that image, to follow "because".
  Message misreading{};              // The sentences for reader_support.
  std::string unknown{};             // The content that raised unknown_content, such as "the private tag 37706".

  void note_unknown(std::string what) {
    unknown = std::move(what);
    samples.details.warnings.push_back(Warning::unknown_content);
  }
};

// The work comes in rounds of tasks. Within a round, tasks are made in order, run in any order and committed in order,
// and the three may go on at once. The result does not depend on how many are under way.
class Rewriter : NonCopyable {
 public:
  class Task : public OrderedTask {
   public:
    virtual void commit() = 0;
  };

  virtual ~Rewriter() = default;

  // The claim has heard of one task's memory. Each further one that is under way takes this much more.
  [[nodiscard]] virtual std::size_t task_memory() const = 0;

  // Null at the end of the round.
  [[nodiscard]] virtual std::unique_ptr<Task> next_task() = 0;

  // Call it once the round's tasks are all committed. It gives nothing if another round follows.
  [[nodiscard]] virtual std::optional<FileReport> end_round() = 0;
};

}  // namespace lzwd
