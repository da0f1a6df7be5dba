// The interfaces that every format implements.
#pragma once

#include "codec/core/bytes.hpp"
#include "codec/core/message.hpp"

namespace lzwd {

// What a codec can tell of a stream beyond its sizes. A field that a format lacks, or that its library hides, stays
// empty.
struct FormatDetails {
  std::optional<std::uint64_t> dictionary_size{};
  std::optional<std::uint64_t> dictionary_capacity{};
  std::optional<std::uint64_t> dictionary_resets{};
  std::optional<std::uint64_t> codes{};
  std::optional<std::uint64_t> matches{};
  std::optional<std::uint64_t> literals{};
  std::optional<bool> end_code{};
  std::optional<std::uint64_t> trailing_bytes{};
  std::string dictionary{};  // The name of the trained dictionary that was used.
  std::vector<Warning> warnings{};
  // These two are for the option `verify` on a .Z file.
  std::string_view why_cut{};  // A clause on why the content raised maybe_cut, or else empty.
  bool lacks_proof = false;    // Nothing speaks against the file, but neither a checksum nor its content speaks for it.
  bool stopped_early = false;  // The decoder stopped at `size`, and more than padding was left.
};

// An Error that `recover` passed over. It is a copy that any thread may read.
struct Fault {
  Error::Kind kind;
  Message message;
};

// All that is known of one finished stream.
struct StreamReport {
  Format format = Format::z;
  Stats stats;
  FormatDetails details;
  std::optional<Fault> fault{};
};

struct Step {
  enum class Next : std::uint8_t { needs_input, call_again, done };

  ByteView output;  // Valid until the next call.
  Next next;
};

// What comes next for a coder that has no pending output, given the `input` that it has not yet read.
[[nodiscard]] inline Step::Next next_after(ByteView input, bool last) {
  if (!input.empty()) return Step::Next::call_again;
  return last ? Step::Next::done : Step::Next::needs_input;
}

// Turns bytes into bytes, a step at a time. It must not be used after it has thrown.
class Coder : NonCopyable {
 public:
  virtual ~Coder() = default;

  // Does a bounded amount of work and removes what it read from `input`. `last` says that nothing follows `input`.
  // needs_input comes only once `input` is empty and not last; done only once it is empty and last.
  virtual Step step(ByteView& input, bool last) = 0;

  // Complete once step() has said done.
  [[nodiscard]] virtual FormatDetails details() const { return {}; }
};

// One format's decoder.
class FormatDecoder : public Coder {
 public:
  // After step() has thrown: what it had decoded before the fault. With the earlier output, that does not depend on
  // how the input was split.
  [[nodiscard]] virtual ByteView partial_output() const = 0;

  // If the last step ended a member or frame, with all its checks passed: where in the input.
  [[nodiscard]] virtual std::optional<std::uint64_t> member_end() const { return std::nullopt; }

  // The CRC-32 of all the output so far, if the format's own checks have it at hand.
  [[nodiscard]] virtual std::optional<std::uint32_t> output_crc32() const { return std::nullopt; }

  // For a caller that needs only the output's size, and perhaps its CRC-32. From the first call on, a step may give no
  // bytes where it would have given some, so call it after every step. It describes what that step left out.
  [[nodiscard]] virtual Stats take_omitted_output(bool /*with_crc32*/) { return {}; }

  // False once no further input could be a fault.
  [[nodiscard]] virtual bool can_fail() const { return true; }
};

class PassThrough final : public Coder {
 public:
  Step step(ByteView& input, bool last) override { return {std::exchange(input, {}), next_after({}, last)}; }
};

// Steps `coder` through all of `input`.
template <class Sink>
void drain(Coder& coder, ByteView input, bool last, Sink&& sink) {
  Step step{};
  do {
    step = coder.step(input, last);
    if (!step.output.empty()) sink(step.output);
  } while (step.next == Step::Next::call_again);
}

// What a Framer must know of a finished segment.
struct SegmentEnd {
  FormatDetails details;
  unsigned unused_bits = 0;             // The spare bits in the segment's last byte.
  std::uint64_t codes_since_clear = 0;  // Sets the width of the code that follows.
  // Bytes to write over the start of the output, now that its size is known. Their number is a multiple of 3, so that
  // they can replace base64 too.
  std::string revised_head{};
};

// Compresses one segment of the input with no knowledge of the others, so that segments can be made at once.
class SegmentEncoder : public Coder {
 public:
  [[nodiscard]] virtual SegmentEnd ending() const { return {.details = details()}; }
};

// Joins segments, in order, into one standard stream. This base joins them as they are.
class Framer : NonCopyable {
 public:
  virtual ~Framer() = default;

  // Sees all the uncompressed input in order, perhaps several segments ahead of the calls below.
  virtual void observe(ByteView /*plain*/) {}

  virtual void begin_segment(Buffer& /*out*/) {}
  // The bytes to send in place of `chunk`, which is the next output of the open segment. They may lie in `scratch`.
  virtual ByteView relay(ByteView chunk, Buffer& /*scratch*/) { return chunk; }
  virtual void end_segment(const SegmentEnd& end) { details_ = end.details; }
  virtual void finish(const Stats& /*stats*/, Buffer& /*out*/) {}

  [[nodiscard]] const FormatDetails& details() const { return details_; }

 protected:
  FormatDetails details_;
};

// Lets the owner of a decoder bound memory that the stream itself asks for, as a zstd frame does with its window.
// Called with the total before it is allocated; throws to refuse.
using MemoryClaim = std::function<void(std::size_t bytes)>;

// For a library that does not say which of the two it lacked.
struct NoMemoryOrThreads : std::bad_alloc {};

[[noreturn]] inline void fail_at(Error::Kind kind, std::string_view format, std::uint64_t offset,
                                 const std::string& cause) {
  const char* state = kind == Error::Kind::truncated ? " data is truncated at byte " : " data is corrupt at byte ";
  throw Error(kind, "The " + std::string(format) + state + std::to_string(offset) + ": " + cause + ".");
}

}  // namespace lzwd
