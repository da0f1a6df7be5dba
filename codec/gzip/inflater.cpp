#include "codec/gzip/inflater.hpp"

#include <zlib.h>

#ifdef LZWD_ISAL
#include <isa-l/igzip_lib.h>
#endif

namespace lzwd::gzip {
namespace {

class ZlibInflater final : public Inflater {
 public:
  ZlibInflater() {
    if (inflateInit2(&stream_, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~ZlibInflater() override { inflateEnd(&stream_); }

  void reset() override { inflateReset(&stream_); }

  Result inflate(ByteView& input, Buffer& out, std::size_t room) override {
    stream_.next_in = input.data();
    stream_.avail_in = static_cast<uInt>(input.size());
    stream_.next_out = out.prepare(room);
    stream_.avail_out = static_cast<uInt>(room);
    const int status = ::inflate(&stream_, Z_NO_FLUSH);
    input = input.last(stream_.avail_in);
    out.commit(room - stream_.avail_out);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    return {status == Z_STREAM_END, status == Z_DATA_ERROR ? stream_.msg : nullptr};
  }

 private:
  z_stream stream_{};
};

#ifdef LZWD_ISAL
class IsalInflater final : public Inflater {
 public:
  IsalInflater() { isal_inflate_init(&state_); }

  void reset() override { isal_inflate_init(&state_); }

  Result inflate(ByteView& input, Buffer& out, std::size_t room) override {
    state_.next_in = const_cast<std::uint8_t*>(input.data());
    state_.avail_in = static_cast<std::uint32_t>(input.size());
    state_.next_out = out.prepare(room);
    state_.avail_out = static_cast<std::uint32_t>(room);
    const int status = isal_inflate(&state_);
    // After a fault, the library's count of the unread input can have wrapped around.
    input = input.last(state_.avail_in <= input.size() ? state_.avail_in : 0);
    if (status == ISAL_INVALID_LOOKBACK) return {false, "a match reaches before the start of the data"};
    if (status < 0) return {false, status == ISAL_INVALID_BLOCK ? "a block's header is invalid" : "a code is invalid"};
    out.commit(room - state_.avail_out);
    Result result{state_.block_state == ISAL_BLOCK_FINISH};
    for (int bit = state_.read_in_length % 8; result.ended && bit < state_.read_in_length; bit += 8) {
      result.read_ahead.append_value(static_cast<std::uint8_t>(state_.read_in >> bit));
    }
    return result;
  }

 private:
  inflate_state state_;
};
#endif

}  // namespace

std::unique_ptr<Inflater> make_inflater([[maybe_unused]] bool exact) {
#ifdef LZWD_ISAL
  if (!exact) return std::make_unique<IsalInflater>();
#endif
  return std::make_unique<ZlibInflater>();
}

}  // namespace lzwd::gzip
