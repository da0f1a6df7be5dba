#include "codec/core/member_reader.hpp"

namespace lzwd {
namespace {

constexpr std::size_t magic_bytes = 4;

std::size_t leading_zeros(ByteView bytes) {
  return static_cast<std::size_t>(std::ranges::find_if(bytes, std::identity()) - bytes.begin());
}

}  // namespace

Step MemberReader::step(ByteView& input, bool last) {
  member_end_.reset();
  if (state_ == State::between && !look_past_member(input, last)) return {{}, next_after(input, last)};
  if (state_ == State::member) return read_member(input, last);
  ByteView held = held_.view();
  read_tail(held);
  held_.clear();
  read_tail(input);
  return {{}, next_after(input, last)};
}

Step MemberReader::read_member(ByteView& input, bool last) {
  ByteView held = held_.view();
  const bool from_held = !held.empty();
  ByteView& source = from_held ? held : input;
  reading_ = &source;
  offered_ = source.size();
  Step step{};
  try {
    step = step_member(source, last && !from_held);
  } catch (...) {
    offset_ = offset();
    reading_ = nullptr;
    throw;
  }
  offset_ = offset() - given_back_.size();
  reading_ = nullptr;
  if (from_held || !given_back_.empty()) {
    given_back_.append(held);
    std::swap(held_, given_back_);
    given_back_.clear();
  }
  if (step.next == Step::Next::done) {
    state_ = State::between;
    member_end_ = last_end_ = offset_;
  }
  const bool starved = step.next == Step::Next::needs_input && !from_held && held_.empty();
  return {step.output, starved ? Step::Next::needs_input : Step::Next::call_again};
}

// False if the input has run out first.
bool MemberReader::look_past_member(ByteView& input, bool last) {
  const std::size_t zeros = leading_zeros(held_.view());
  held_.drop_front(zeros);
  offset_ += zeros;
  if (held_.empty()) offset_ += take_front(input, leading_zeros(input)).size();
  const bool in_place = held_.empty() && input.size() >= magic_bytes;
  if (!in_place && !held_.fill_from(input, magic_bytes) && (!last || held_.empty())) return false;
  const ByteView head = in_place ? input : held_.view();
  state_ = opens_member(head.first(std::min(head.size(), magic_bytes))) ? State::member : State::tail;
  tail_start_ = offset_;
  return true;
}

void MemberReader::read_tail(ByteView& input) {
  offset_ += take_front(input, tail_start_ + max_tail - std::min(offset_, tail_start_ + max_tail)).size();
  offset_ += take_front(input, leading_zeros(input)).size();
  if (!input.empty()) fail_at(Error::Kind::corrupt, name_, tail_start_, "over 4 KiB of other bytes follow its end");
}

FormatDetails MemberReader::details() const {
  FormatDetails details = member_details();
  if (state_ != State::member && offset_ != last_end_) details.trailing_bytes = offset_ - last_end_;
  if (state_ == State::tail) details.warnings.push_back(Warning::trailing_data);
  return details;
}

}  // namespace lzwd
