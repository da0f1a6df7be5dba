#pragma once

#include "codec/core/coder.hpp"

namespace lzwd {

// Reads a run of gzip members, zlib streams, or zstd or LZ4 frames, and judges what lies between and after them.
// Zeros are padding. A short tail of other bytes, such as a signature, is a warning. A long one may be a damaged
// member, and is an error.
class MemberReader : public FormatDecoder {
 public:
  static constexpr std::size_t max_tail = 4 * KiB;

  Step step(ByteView& input, bool last) final;
  [[nodiscard]] FormatDetails details() const final;
  // A fault after a member has no output of its own.
  [[nodiscard]] ByteView partial_output() const final {
    return state_ == State::member ? partial_member_output() : ByteView();
  }
  [[nodiscard]] std::optional<std::uint64_t> member_end() const final { return member_end_; }
  [[nodiscard]] std::uint64_t offset() const {
    return offset_ + (reading_ != nullptr ? offered_ - reading_->size() : 0);
  }

 protected:
  // `offset` is where the input begins in the caller's data. Unless that is 0, a member has already gone by.
  MemberReader(std::string_view name, std::uint64_t offset)
      : name_(name), offset_(offset), state_(offset == 0 ? State::member : State::between) {}

  // `head` has 4 bytes, or all that are left.
  [[nodiscard]] virtual bool opens_member(ByteView head) const = 0;

  // As step(), but done comes at the end of a member, whatever input is left. The next call begins another.
  virtual Step step_member(ByteView& input, bool last) = 0;
  [[nodiscard]] virtual ByteView partial_member_output() const = 0;
  [[nodiscard]] virtual FormatDetails member_details() const = 0;

  // Returns bytes that were read too soon. The step must then end.
  void give_back(ByteView bytes) { given_back_.append(bytes); }

  // The next input is the one at `offset`, inside a member.
  void go_on_from(std::uint64_t offset) {
    offset_ = offset;
    state_ = State::member;
  }

  [[noreturn]] void fail(const std::string& cause, Error::Kind kind = Error::Kind::corrupt) const {
    fail_at(kind, name_, offset(), cause);
  }

  [[nodiscard]] static bool agrees(ByteView head, std::string_view magic) {
    return as_text(head).substr(0, magic.size()) == magic.substr(0, head.size());
  }

  // zstd and LZ4 have the same skippable frames.
  [[nodiscard]] static bool opens_skippable_frame(ByteView head) {
    return head.size() > 1 && (head[0] & 0xF0) == 0x50 && agrees(head.subspan(1), "\x2A\x4D\x18");
  }

 private:
  enum class State : std::uint8_t { member, between, tail };

  Step read_member(ByteView& input, bool last);
  bool look_past_member(ByteView& input, bool last);
  void read_tail(ByteView& input);

  std::string_view name_;
  std::uint64_t offset_;
  State state_;
  Buffer held_;  // Bytes to read before the caller's input.
  Buffer given_back_;
  const ByteView* reading_ = nullptr;  // The input that step_member() is reading, while it runs.
  std::size_t offered_ = 0;
  std::optional<std::uint64_t> member_end_;
  std::uint64_t last_end_ = offset_;
  std::uint64_t tail_start_ = 0;
};

}  // namespace lzwd
