#include "codec/lzw/decoding/decoder.hpp"

namespace lzwd::lzw {
namespace {

constexpr std::size_t z_header_size = 3;
// Writers leave a line end or a few spare bytes after a code stream. Beyond so many, only zeros are padding.
constexpr std::uint64_t max_spare_bytes = 4;

}  // namespace

Decoder::Decoder(const Position& start, std::shared_ptr<const FullTable> table) : Decoder(start.dialect) {
  started_ = true;
  dropped_ = start.offset;
  bit_ = start.bit;
  group_codes_ = start.count % 8;
  suspended_count_ = start.count;
  suspended_table_ = std::move(table);
}

Decoder::Position Decoder::position() const {
  const std::size_t used = input_.size() - unread().size();
  return {dialect_, dropped_ + used, bit_ - used * 8, expander_->codes_since_clear()};
}

std::shared_ptr<const FullTable> Decoder::suspend() {
  output_limit_ = 0;
  if (expander_) {
    suspended_count_ = expander_->codes_since_clear();
    suspended_table_ = expander_->release_full_table();
    if (suspended_table_ || suspended_count_ == 0) expander_.reset();
  }
  return suspended_table_;
}

void Decoder::continue_from(const Decoder& earlier) {
  wanted_ = earlier.wanted_ - (UINT64_MAX - wanted_);
  if (zero_codes_ == total_codes_) zero_codes_ += earlier.zero_codes_;
  total_codes_ += earlier.total_codes_;
  longest_count_ = std::max(longest_count_, earlier.longest_count_);
  resets_ += earlier.resets_;
}

std::size_t Decoder::memory(const Dialect& dialect) {
  return sizeof(Decoder) + input_memory + Expander::memory(dialect);
}

Step Decoder::step(ByteView& input, bool last) {
  ByteView output;
  bool starved = true;
  output_limit_ = 0;
  if (!ended_) {
    refill(input);
    started_ = started_ || start(last);
    if (started_ && !expander_) expander_.emplace(dialect_, isa_, suspended_count_, std::move(suspended_table_));
  }
  if (!ended_ && expander_) {
    if (wanted_ == 0 && !dialect_.is_z) {
      starved = !look_for_end_code(*expander_);
    } else {
      output = decode_step(*expander_, starved);
    }
  }
  if (ended_) {
    count_trailing(std::exchange(input, {}));
    if (narrow_end_at_ && trailing_bytes_ > max_spare_bytes) {
      fail_at(Error::Kind::corrupt, dialect_.name, *narrow_end_at_, "a code is past the next entry");
    }
  } else if (!starved || !input.empty()) {
    return {output, Step::Next::call_again};
  }
  if (last && dialect_.is_z) check_z_ending();
  return {output, next_after(input, last)};
}

ByteView Decoder::decode_step(Expander& expander, bool& starved) {
  output_limit_ = wanted_;
  expander.begin_output(wanted_ == 0 ? UINT64_MAX : wanted_);
  starved = false;
  while (!starved && !ended_ && !expander.output_is_full()) starved = !decode_batch(expander);
  const ByteView output = partial_output();
  wanted_ -= output.size();
  surplus_ += expander.output().size() - output.size();
  return output;
}

// A .Z stream may go past the wanted size only with padding, which reads as code 0 and gives one byte a code.
void Decoder::check_surplus(const Expander& expander) const {
  const std::uint64_t made = expander.output().size();
  if (made <= wanted_ || surplus_ + made - wanted_ <= zero_codes_) return;
  throw AdvisedError(Error::Kind::size_mismatch, "The output is longer than the option " + option_term("size") +
                                                     ". Check that the size belongs to this data.");
}

ByteView Decoder::partial_output() const {
  if (output_limit_ == 0) return {};
  return expander_->output().first(std::min<std::uint64_t>(expander_->output().size(), output_limit_));
}

// A writer fills its last byte with zeros and stops. The padding of a group may hold anything, but lies before bit_.
void Decoder::check_z_ending() {
  const ByteView spare = unread();
  const bool whole_byte = spare.size() * 8 >= bit_ % 8 + 8;
  // A few writers add one FF, which is C's EOF.
  const bool is_spare_ff = whole_byte && spare.size() == (bit_ % 8 != 0 ? 2U : 1U) && spare.back() == 0xFF;
  if (whole_byte && spare.back() != 0 && !is_spare_ff)
    fail_at(Error::Kind::truncated, dialect_.name, dropped_ + input_.size(), "it ends inside a code");
  if (is_spare_ff || (!spare.empty() && spare[0] >> bit_ % 8 != 0)) warnings_.push_back(Warning::maybe_cut);
  // A learning table has a code for two zeros by the third.
  const bool padded = zero_codes_ >= 3 || (zero_codes_ != 0 && whole_byte);
  if (padded && wanted_ != 0) warnings_.push_back(Warning::zero_padding);
}

void Decoder::refill(ByteView& input) {
  const bool is_half_full = input_.size() * 8 > bit_ + input_bytes / 2 * 8;
  if (input.empty() || is_half_full) return;
  const std::size_t used = input_.size() - unread().size();
  input_.drop_front(used);
  dropped_ += used;
  bit_ -= used * 8;
  const std::size_t target = std::min(input_bytes, input_.size() + input.size());
  std::memset(input_.prepare(target - input_.size() + unpack_slack) + target - input_.size(), 0, unpack_slack);
  input_.fill_from(input, target);
}

// False while the first bytes have not yet settled the dialect.
bool Decoder::start(bool last) {
  const ByteView head = input_.view();
  if (head.size() < z_header_size && !last) return false;
  if (dialect_.is_z) {
    read_z_header();
  } else if (dialect_.name == Dialect::tiff().name && head.size() >= 2 && head[0] == 0 && head[1] % 2 == 1) {
    dialect_ = Dialect::old_tiff();
  }
  return true;
}

void Decoder::read_z_header() {
  const ByteView head = input_.view();
  if (head.size() < z_header_size)
    fail_at(Error::Kind::truncated, dialect_.name, head.size(), "the header takes 3 bytes");
  if (load<std::uint16_t>(head.data()) != z_magic)
    fail_at(Error::Kind::corrupt, dialect_.name, 0, "it must begin 1F 9D");
  const unsigned max_bits = head[2] & z_max_bits_mask;
  if (max_bits < 9 || max_bits > 16) {
    fail_at(Error::Kind::corrupt, dialect_.name, 2,
            "the header gives a code width of " + std::to_string(max_bits) + " bits, and only 9 to 16 exist");
  }
  dialect_ = Dialect::z(max_bits, (head[2] & z_block_mode_flag) != 0);
  bit_ = z_header_size * 8;
}

std::size_t Decoder::whole_codes(unsigned width) const {
  return (input_.size() * 8 - std::min(bit_, input_.size() * 8)) / width;
}

// Decodes codes of one width, up to the next control code. False if there is no whole code to read.
bool Decoder::decode_batch(Expander& expander) {
  const std::uint64_t count = expander.codes_since_clear();
  const unsigned width = dialect_.width_after(count);
  const std::uint64_t run = dialect_.run_after(count);
  const std::size_t available = std::min<std::uint64_t>(run, std::min(whole_codes(width), batch_codes));
  if (available == 0) return false;

  assert(bit_ + available * width <= input_.size() * 8);
  const std::span<Code> codes = std::span(codes_).first(available);
  std::size_t data_codes = unpack(isa_, dialect_, input_.view().data(), bit_, width, codes);
  // A GIF code size over 8 has literals that are no bytes.
  const auto is_no_byte = [this](Code code) { return code > 255 && code < dialect_.literals; };
  if (dialect_.literals > 256)
    data_codes = static_cast<std::size_t>(std::ranges::find_if(codes.first(data_codes), is_no_byte) - codes.begin());
  // Past the wanted size, the first code that is not padding is the fault, and the count of codes must end there.
  if (wanted_ == 0)
    data_codes = std::min(data_codes,
                          static_cast<std::size_t>(std::ranges::find_if(codes, std::identity()) - codes.begin()) + 1);
  const std::size_t taken = expander.expand(codes.first(data_codes));
  std::size_t zeros = 0;
  while (zeros < taken && codes[taken - 1 - zeros] == 0) ++zeros;
  zero_codes_ = zeros == taken ? zero_codes_ + zeros : zeros;
  advance(taken, width);
  total_codes_ += taken;
  longest_count_ = std::max(longest_count_, count + taken);

  if (dialect_.is_z) check_surplus(expander);
  if (taken == run) skip_rest_of_group(width);
  if (taken == available || expander.output_is_full()) return true;
  if (is_no_byte(codes[taken])) {
    fail_at(Error::Kind::corrupt, dialect_.name, offset(),
            "the colour " + std::to_string(codes[taken]) + " is over 255");
  }
  if (taken < data_codes) {
    take_undefined_code(count + taken, codes[taken], width);
  } else {
    take_control_code(expander, codes[taken], width);
  }
  return true;
}

void Decoder::take_control_code(Expander& expander, Code code, unsigned width) {
  if (dialect_.is_z && total_codes_ == 0) {
    fail_at(Error::Kind::corrupt, dialect_.name, offset(), "the first code is a clear code, and must be a literal");
  }
  advance(1, width);
  if (code == dialect_.end_code) {
    end_here(true);
    return;
  }
  skip_rest_of_group(width);
  if (expander.codes_since_clear() != 0) ++resets_;
  expander.clear();
}

// Some writers forget that the width has just grown. Their end code reads as twice its value, and is forgiven if the
// input ends there.
bool Decoder::is_narrow_end(std::uint64_t count, Code code, unsigned width) const {
  return dialect_.high_bit_first && count != 0 && dialect_.width_after(count - 1) < width &&
         code / 2U == dialect_.end_code;
}

void Decoder::take_undefined_code(std::uint64_t count, Code code, unsigned width) {
  if (is_narrow_end(count, code, width)) {
    narrow_end_at_ = offset();
    advance(1, width - 1);
    end_here(false);
    return;
  }
  const std::string why = count == 0 ? "needs a table that is still empty, where a literal must come"
                                     : "is past the next entry, " + std::to_string(dialect_.entries_after(count));
  fail_at(Error::Kind::corrupt, dialect_.name, offset(), "code " + std::to_string(code) + " " + why);
}

// The caller has all that it asked for. What follows cannot fail, and only tells whether the end code is there.
bool Decoder::look_for_end_code(const Expander& expander) {
  std::size_t bit = bit_;
  unsigned width = dialect_.width_after(expander.codes_since_clear());
  for (bool first = true;; first = false, width = dialect_.min_width) {
    if (bit + width > input_.size() * 8) return false;
    unpack(isa_, dialect_, input_.view().data(), bit, width, std::span(codes_).first(1));
    bit += width;
    if (!first || codes_[0] != dialect_.clear_code) break;
  }
  const bool found = codes_[0] == dialect_.end_code;
  if (found) bit_ = bit;
  left_data_code_ = !found && !is_narrow_end(expander.codes_since_clear(), codes_[0], width);
  end_here(found);
  return true;
}

void Decoder::advance(std::size_t codes, unsigned width) {
  bit_ += codes * width;
  group_codes_ = (group_codes_ + codes) % 8;
}

void Decoder::skip_rest_of_group(unsigned width) {
  if (dialect_.is_z) advance((8 - group_codes_) % 8, width);
}

void Decoder::end_here(bool with_end_code) {
  ended_ = true;
  end_code_ = with_end_code;
  count_trailing(input_.view().subspan((bit_ + 7) / 8));
}

void Decoder::count_trailing(ByteView bytes) {
  trailing_bytes_ += bytes.size();
  if (has_trailing_data_ || trailing_bytes_ <= max_spare_bytes) return;
  const ByteView past_spare = bytes.last(std::min<std::uint64_t>(bytes.size(), trailing_bytes_ - max_spare_bytes));
  has_trailing_data_ = std::ranges::any_of(past_spare, std::identity());
}

FormatDetails Decoder::details() const {
  FormatDetails details{dialect_.entries_after(longest_count_), dialect_.capacity, resets_, total_codes_};
  details.warnings = warnings_;
  if (!dialect_.is_z) {
    details.end_code = end_code_;
    details.trailing_bytes = trailing_bytes_;
    if (end_code_ && has_trailing_data_) details.warnings.push_back(Warning::trailing_data);
    if (!ended_ && wanted_ != 0) details.warnings.push_back(Warning::maybe_cut);
    details.stopped_early = surplus_ != 0 || left_data_code_ || (!end_code_ && has_trailing_data_);
  }
  return details;
}

}  // namespace lzwd::lzw
