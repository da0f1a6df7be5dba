#include "codec/gzip/format.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <new>

#include "codec/gzip/encoder.hpp"

namespace lzwd::gzip {
namespace {

constexpr OptionSpec level_option{"level", &Options::level, 1, 9, 6, false, "The Deflate level; best is 9"};
constexpr std::size_t memory = 640 * KiB;
constexpr std::size_t slice_bytes = 128 * KiB;

// Runs one zlib call from `input` into the spare room of `out`.
template <class Call>
int pump(z_stream& stream, ByteView& input, Buffer& out, Call call) {
  const std::size_t offered = std::min(input.size(), slice_bytes);
  stream.next_in = input.data();
  stream.avail_in = static_cast<uInt>(offered);
  stream.next_out = out.prepare(slice_bytes);
  stream.avail_out = slice_bytes;
  const int status = call();
  take_front(input, offered - stream.avail_in);
  out.commit(slice_bytes - stream.avail_out);
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  return status;
}

class Decoder final : public Coder {
 public:
  explicit Decoder(Wrapper wrapper) {
    if (inflateInit2(&stream_, MAX_WBITS + (wrapper == Wrapper::gzip ? 16 : 0)) != Z_OK) throw std::bad_alloc();
  }
  ~Decoder() override { inflateEnd(&stream_); }

  Step step(ByteView& input, bool last) override {
    output_.clear();
    if (between_members_) skip_padding(input);
    if (!between_members_) inflate_some(input);
    if (!input.empty() || output_.size() == slice_bytes) return {output_.view(), Step::Next::call_again};
    if (last && !between_members_) fail_at(Error::Kind::truncated, "gzip", offset_, "it ends inside a member");
    return {output_.view(), last ? Step::Next::done : Step::Next::needs_input};
  }

  [[nodiscard]] Figures figures() const override {
    Figures figures{std::min(total_output_, window), window};
    if (padding_ != 0) figures.trailing_bytes = padding_;
    return figures;
  }

 private:
  // Tapes pad with zeros, which gzip accepts. Anything else may be a damaged member, and must not pass in silence.
  void skip_padding(ByteView& input) {
    const auto zeros = std::ranges::find_if(input, [](std::uint8_t byte) { return byte != 0; }) - input.begin();
    padding_ += take_front(input, static_cast<std::size_t>(zeros)).size();
    if (input.empty()) return;
    if (padding_ != 0 || input[0] != 0x1F) {
      fail_at(Error::Kind::corrupt, "gzip", offset_ + padding_, "bytes that are not gzip follow the last member");
    }
    inflateReset(&stream_);
    between_members_ = false;
  }

  void inflate_some(ByteView& input) {
    const std::size_t offered = input.size();
    const int status = pump(stream_, input, output_, [this] { return inflate(&stream_, Z_NO_FLUSH); });
    offset_ += offered - input.size();
    total_output_ += output_.size();
    between_members_ = status == Z_STREAM_END;
    if (status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR) return;
    const std::string cause = stream_.msg != nullptr ? stream_.msg : "zlib cannot read it";
    fail_at(cause == "incorrect data check" ? Error::Kind::checksum_mismatch : Error::Kind::corrupt, "gzip", offset_,
            cause);
  }

  z_stream stream_{};
  Buffer output_;
  bool between_members_ = false;
  std::uint64_t offset_ = 0;
  std::uint64_t padding_ = 0;
  std::uint64_t total_output_ = 0;
};

template <Wrapper Kind>
FormatInfo in_wrapper(FormatInfo row) {
  row.algorithm = "deflate";
  row.cheap_to_start = false;
  row.options = {level_option};
  row.plan = [](const Options& options, const Context&) -> EncoderPlan {
    const int level = options.best ? 9 : static_cast<int>(level_option.value_in(options));
    return {Encoder::segment_size, Encoder::memory, [=] { return std::make_unique<Encoder>(level); },
            [=] { return std::make_unique<MemberWriter>(Kind, level); }};
  };
  row.make_decoder = [](const DecoderSetup&) -> std::unique_ptr<Coder> { return std::make_unique<Decoder>(Kind); };
  row.decoder_memory = [](ByteView) { return memory; };
  return row;
}

}  // namespace

FormatInfo gzip_format() {
  return in_wrapper<Wrapper::gzip>(
      {.format = Format::gzip, .name = "gzip", .description = "gzip", .extension = ".gz", .magics = {"\x1F\x8B"}});
}

FormatInfo zlib_format() {
  return in_wrapper<Wrapper::zlib>({.format = Format::zlib,
                                    .name = "zlib",
                                    .description = "zlib data (RFC 1950)",
                                    .extension = ".zz",
                                    .magics = {"\x78\x9C", "\x78\x01", "\x78\x5E", "\x78\xDA"}});
}

}  // namespace lzwd::gzip
