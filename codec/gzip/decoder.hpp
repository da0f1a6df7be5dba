#pragma once

#include "codec/core/member_reader.hpp"
#include "codec/gzip/encoder.hpp"
#include "codec/gzip/inflater.hpp"

namespace lzwd::gzip {

// Reads the wrapper's header and trailer, and has an Inflater read what lies between.
class Decoder final : public MemberReader {
 public:
  static constexpr std::size_t step_bytes = 512 * KiB;
  static constexpr std::size_t memory = step_bytes + 128 * KiB;

  Decoder(Wrapper wrapper, bool exact)
      : MemberReader(wrapper == Wrapper::gzip ? "gzip" : "zlib", 0),
        wrapper_(wrapper),
        inflater_(make_inflater(exact)) {}

  [[nodiscard]] ByteView partial_member_output() const override { return output_.view(); }
  [[nodiscard]] std::optional<std::uint32_t> output_crc32() const override;

 private:
  // A gzip member's parts, in order.
  enum class Part : std::uint8_t { header, extra_size, extra, name, comment, header_crc, data, trailer };

  [[nodiscard]] bool opens_member(ByteView head) const override;
  Step step_member(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails member_details() const override { return {std::min(total_output_, window), window}; }

  bool read_gzip_header(ByteView& input);
  bool read_zlib_header(ByteView& input);
  bool read_header_part(ByteView& input);
  bool read_data(ByteView& input);
  bool read_trailer(ByteView& input);

  Wrapper wrapper_;
  std::unique_ptr<Inflater> inflater_;
  Part part_ = Part::header;
  Buffer field_;
  std::uint8_t flags_ = 0;
  std::size_t extra_left_ = 0;
  std::uint32_t header_crc_ = 0;
  std::uint32_t checksum_ = 0;
  std::uint64_t member_output_ = 0;
  std::uint64_t total_output_ = 0;
  Buffer output_;
};

}  // namespace lzwd::gzip
