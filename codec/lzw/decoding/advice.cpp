#include "codec/lzw/decoding/advice.hpp"

#include "codec/lzw/decoding/decoder.hpp"

namespace lzwd::lzw {
namespace {

// Misread codes often hit on the end code, so it must not leave much unread.
bool reads(const Dialect& dialect, ByteView codes) try {
  Decoder decoder(dialect);
  drain(decoder, codes, true, [](ByteView) {});
  const FormatDetails details = decoder.details();
  return details.codes > 0 && details.trailing_bytes <= codes.size() / 4;
} catch (const Error&) {
  return false;
}

Buffer without_lengths(ByteView sub_blocks) {
  Buffer codes;
  while (!sub_blocks.empty() && sub_blocks[0] != 0) codes.append(take_front(sub_blocks, sub_blocks[0] + 1U).subspan(1));
  // A first byte that only looks like a length leaves most of the data out.
  return sub_blocks.size() > codes.size() ? Buffer() : std::move(codes);
}

}  // namespace

Message advise(const Dialect& dialect, ByteView start) {
  if (start.empty() || reads(dialect, start)) return {};
  if (dialect.high_bit_first) {
    const unsigned other = 1 - dialect.early_change;
    return reads(Dialect::pdf(other), start) ? "It reads with " + option_term("format", "pdf") + " and " +
                                                   option_term("early_change", std::to_string(other)) + "."
                                             : Message();
  }
  if (reads(dialect, without_lengths(start).view())) return "It reads once the GIF sub-block lengths are taken out.";
  if (start[0] >= 1 && start[0] <= 11 && reads(Dialect::gif(start[0]), without_lengths(start.subspan(1)).view())) {
    return "It reads with " + option_term("min_code_size", std::to_string(start[0])) +
           " once that first byte and the GIF sub-block lengths are taken out.";
  }
  return {};
}

}  // namespace lzwd::lzw
