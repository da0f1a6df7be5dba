#include "codec/files/tiff/strips_in_lanes.hpp"

namespace lzwd::tiff {

void StripsInLanes::parse(ByteView samples) {
  strip_size_ = samples.size() / count;
  lzw::Lanes::Pieces strips;
  for (ByteView& strip : strips) strip = take_front(samples, strip_size_);
  lanes_.parse(strips);
}

FormatDetails StripsInLanes::write(std::size_t strip, Buffer& out) {
  constexpr lzw::Dialect dialect = lzw::Dialect::tiff();
  out.prepare(strip_size_ + strip_size_ / 2 + 64);
  lzw::CodeWriter writer(dialect);
  writer.clear(out);
  for (bool has_more = true; has_more;) has_more = lanes_.write_table(strip, writer, out);

  FormatDetails details = writer.ending().details;
  details.dictionary_capacity = dialect.capacity;
  details.dictionary_resets = details.dictionary_resets.value_or(1) - 1;  // The opening clear code resets nothing.
  details.end_code = true;
  details.trailing_bytes = 0;

  writer.put(std::array{static_cast<lzw::Code>(dialect.end_code)}, out);
  writer.finish(out);
  return details;
}

}  // namespace lzwd::tiff
