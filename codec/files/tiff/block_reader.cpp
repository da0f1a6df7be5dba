#include "codec/files/tiff/block_reader.hpp"

#include "codec/files/tiff/packbits.hpp"
#include "codec/formats.hpp"

namespace lzwd::tiff {

BlockReader::BlockReader(const Source& source, const Images& images, std::size_t block, const Context& context)
    : images_(images),
      image_(images.all[images.blocks[block].image]),
      block_(block),
      left_(images.plain_size(block)),
      stored_(source, images.blocks[block].stored.offset, images.blocks[block].stored.size) {
  if (image_.copied || image_.compression == compression::none) {
    if (stored_.left() < left_) fail_here("is " + std::to_string(left_ - stored_.left()) + " bytes short");
  } else if (image_.compression == compression::packbits) {
    decoder_ = std::make_unique<PackBitsDecoder>();
  } else if (image_.compression == compression::lzw) {
    decoder_ = info_of(Format::tiff).make_decoder({{.size = left_}, 0, context});
  } else {
    decoder_ = info_of(image_.compression == compression::zstd ? Format::zstd : Format::zlib)
                   .make_decoder({{}, 0, left_ > max_whole_block ? context : Context{}});
  }
}

void BlockReader::read(Buffer& out, std::size_t count) {
  const std::size_t start = out.size();
  if (decoder_) {
    out.prepare(count);
    while (!out.fill_from(step_.output, start + count)) {
      if (!decode_more()) fail_here("decodes " + std::to_string(left_ - (out.size() - start)) + " bytes short");
    }
  } else {
    stored_.read_into(out, count);
    if (image_.reversed_bits && !image_.copied) reverse_bits(out.from(start));
  }
  if (!image_.copied) undo_predictor(image_.predictor, image_.row, out.from(start));
  left_ -= count;
  if (left_ == 0 && decoder_) check_rest();
}

void BlockReader::skip(std::uint64_t count) {
  if (!decoder_) stored_.skip(count);
  left_ -= count;
  while (decoder_ && (count -= take_front(step_.output, count).size()) != 0) {
    if (!decode_more()) fail_here("decodes " + std::to_string(left_ + count) + " bytes short");
  }
}

// False at the end of the data.
bool BlockReader::decode_more() try {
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

// Deflate and zstd end with a checksum, which may follow rows that fill out a short strip.
void BlockReader::check_rest() {
  if (image_.compression == compression::lzw || image_.compression == compression::packbits) return;
  for (std::uint64_t extra = step_.output.size(); decode_more(); extra += step_.output.size()) {
    if (extra > image_.padded_bytes + 64 * KiB) fail_here("decodes to far more than its rows");
  }
}

void BlockReader::fail_here(const std::string& cause, Error::Kind kind) const {
  fail(images_.blocks[block_].stored.offset, images_.name_of(block_) + " " + cause, kind);
}

}  // namespace lzwd::tiff
