#include "codec/files/tiff/block_reader.hpp"

#include "codec/files/tiff/packbits.hpp"
#include "codec/stream/formats.hpp"

namespace lzwd::tiff {

BlockReader::BlockReader(const Source& source, const Images& images, std::size_t block, const DecoderContext& context)
    : images_(images),
      image_(images.image_of(block)),
      block_(block),
      left_(images.plain_size(block)),
      stored_(source, images.blocks[block].stored.offset, images.blocks[block].stored.size) {
  if (image_.copied || image_.compression == compression::none) {
    if (stored_.left() < left_) accept_end(left_ - stored_.left());
  } else if (image_.compression == compression::packbits) {
    decoder_ = std::make_unique<PackBitsDecoder>(left_);
  } else if (image_.compression == compression::lzw) {
    decoder_ = info_of(Format::tiff).make_decoder({{.size = left_}, 0, context});
  } else {
    decoder_ = info_of(image_.compression == compression::zstd ? Format::zstd : Format::zlib)
                   .make_decoder({{}, 0, left_ > max_whole_block ? context : DecoderContext{}});
  }
}

void BlockReader::read(Buffer& out, std::size_t count) {
  const std::size_t start = out.size();
  out.prepare(count);
  if (decoder_) {
    while (!out.fill_from(step_.output, start + count) && decode_more()) continue;
  } else {
    stored_.read_into(out, count);
    if (image_.reversed_bits && !image_.copied) reverse_bits(out.from(start));
  }
  if (const std::size_t missing = start + count - out.size(); missing != 0) {
    accept_end(left_ - count + missing);
    std::memset(out.prepare(missing), 0, missing);
    out.commit(missing);
  }
  if (!image_.copied) undo_predictor(image_.predictor, image_.row, out.from(start));
  left_ -= count;
}

void BlockReader::skip(std::uint64_t count) {
  if (!decoder_) stored_.skip(std::min(count, stored_.left()));
  left_ -= count;
  while (decoder_ && (count -= take_front(step_.output, count).size()) != 0) {
    if (!decode_more()) return accept_end(left_ + count);
  }
}

// The data has ended with `missing` bytes of samples still to come.
void BlockReader::accept_end(std::uint64_t missing) {
  if (missing > images_.plain_size(block_) - images_.needed_size(block_))
    fail_here((decoder_ ? "decodes " : "is ") + std::to_string(missing) + " bytes short");
  was_short_ = true;
}

// False at the end of the data.
bool BlockReader::decode_more() try {
  step_.output = {};
  if (step_.next == Step::Next::done) return false;
  if (step_.next == Step::Next::needs_input) {
    input_.clear();
    stored_.read_into(input_, 128 * KiB);
    if (image_.reversed_bits) reverse_bits(input_.from(0));
    unread_ = input_.view();
  }
  step_ = decoder_->step(unread_, stored_.left() == 0);
  return true;
} catch (const Error& error) {
  if (error.kind() == Error::Kind::too_large) throw;
  const std::string_view message = error.what();
  const Error::Kind kind = error.kind() == Error::Kind::checksum_mismatch ? error.kind() : Error::Kind::corrupt;
  fail_here("cannot be decoded. " + std::string(message.substr(0, message.find(". "))), kind);
}

Range BlockReader::finish(const std::function<void(std::uint64_t)>& count_padding) {
  const Range stored = images_.blocks[block_].stored;
  if (!decoder_) return stored;
  // Deflate and zstd end with a checksum, which may follow rows that fill out a short strip.
  std::uint64_t padding = 0;
  do {
    padding += step_.output.size();
    if (padding > image_.padded_bytes + 64 * KiB) fail_here("decodes to far more than its rows");
    count_padding(step_.output.size());
    if (const std::optional<std::uint64_t> end = decoder_->member_end()) return {stored.offset, *end};
  } while (decode_more());
  // An LZW end code that was cut or written too narrow is part of the stream.
  const FormatDetails details = decoder_->details();
  const std::uint64_t unread = details.trailing_bytes.value_or(0);
  return {stored.offset, stored.size - (details.end_code == false && unread <= 2 ? 0 : unread)};
}

void BlockReader::fail_here(const std::string& cause, Error::Kind kind) const {
  fail(images_.blocks[block_].stored.offset, images_.name_of(block_) + " " + cause, kind);
}

}  // namespace lzwd::tiff
