#include "codec/zstd/decoder.hpp"

#include "codec/core/member_reader.hpp"
#include "codec/core/recycled.hpp"
#include "codec/zstd/dictionary.hpp"

namespace lzwd::zstd {
namespace {

constexpr std::uint64_t usual_window = 8 * MiB;
constexpr std::uint64_t max_unclaimed_window = 128 * MiB;  // The zstd tool's default limit.

std::size_t memory_for_window(std::uint64_t window) {
  return ZSTD_estimateDStreamSize(std::min<std::uint64_t>(window, std::uint64_t{1} << 48)) + step_bytes;
}

// libzstd keeps no more history than the frame says it holds.
std::uint64_t history_of(const ZSTD_frameHeader& frame) {
  return std::min(frame.windowSize, frame.frameContentSize);
}

class Decoder final : public MemberReader {
 public:
  explicit Decoder(const DecoderSetup& setup)
      : MemberReader("zstd", setup.offset),
        claim_(setup.context.claim),
        named_(setup.context.dictionary),
        find_dictionary_(setup.context.find_dictionary),
        exact_(setup.options.recover) {
    ZSTD_DCtx_reset(context_.get(), ZSTD_reset_session_and_parameters);
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, ZSTD_WINDOWLOG_MAX);
  }
  ~Decoder() override {
    if (ZSTD_sizeof_DCtx(context_.get()) > max_kept_context) context_.discard();
  }

  [[nodiscard]] ByteView partial_member_output() const override { return output_.view(); }

 private:
  [[nodiscard]] bool opens_member(ByteView head) const override {
    return agrees(head, "\x28\xB5\x2F\xFD") || opens_skippable_frame(head);
  }
  [[nodiscard]] FormatDetails member_details() const override {
    return with_dictionary({std::min(total_output_, window_), window_}, latest_.get());
  }

  Step step_member(ByteView& input, bool last) override {
    output_.clear();
    if (!in_frame_ && begin_frame(input)) {
      ByteView header = header_.view();
      in_frame_ = header.empty() || decode(header, 0);
      header_.clear();
      if (!in_frame_) return {{}, Step::Next::done};
    }
    // libzstd takes repeated calls that can do nothing for a fault.
    if (in_frame_ && (!input.empty() || output_due_)) {
      in_frame_ = exact_ ? decode_exactly(input) : decode(input, step_bytes);
      if (!in_frame_) return {output_.view(), Step::Next::done};
    }
    if (!input.empty() || output_due_) return {output_.view(), Step::Next::call_again};
    if (last) fail("it ends inside a frame", Error::Kind::truncated);
    return {output_.view(), Step::Next::needs_input};
  }

  // The header is read here first, so that the window is allowed before the library allocates it.
  bool begin_frame(ByteView& input) {
    FrameHeader frame{};
    // Left in the input if it is whole, which lets libzstd decode a small frame in one pass.
    if (!header_.empty() || checked(ZSTD_getFrameHeader(&frame, input.data(), input.size())) != 0) {
      while (const std::size_t needed = checked(ZSTD_getFrameHeader(&frame, header_.view().data(), header_.size()))) {
        if (!header_.fill_from(input, needed)) return false;
      }
    }
    if (frame.frameType != ZSTD_frame) return true;
    if (claim_) {
      claim_(memory_for_window(history_of(frame)));
    } else if (history_of(frame) > max_unclaimed_window) {
      refuse_window("128 MiB");
    }
    window_ = std::max<std::uint64_t>(window_, frame.windowSize);
    use_dictionary(frame.dictID);
    return true;
  }

  void use_dictionary(std::uint32_t id) {
    SharedDictionary found = id == 0 || (named_ && named_->id == id) ? named_
                             : find_dictionary_                      ? find_dictionary_(id)
                                                                     : nullptr;
    if (id != 0 && !found) {
      throw AdvisedError(Error::Kind::wrong_format, "The zstd frame needs the dictionary with id " +
                                                        std::to_string(id) + ". It is not in any file of " +
                                                        setting_term("dictionary_dir") + ".");
    }
    std::ignore =
        checked(ZSTD_DCtx_refDDict(context_.get(), found ? PreparedDictionary::of(*found).for_decoding() : nullptr));
    frame_dictionary_ = found.get();
    if (found) latest_ = std::move(found);
  }

  // False at the end of the frame.
  bool decode(ByteView& input, std::size_t room) {
    ZSTD_inBuffer from{input.data(), std::min(input.size(), step_bytes), 0};
    ZSTD_outBuffer to{output_.prepare(step_bytes), room, 0};
    const bool more = checked(ZSTD_decompressStream(context_.get(), &to, &from)) != 0;
    take_front(input, from.pos);
    output_.commit(to.pos);
    total_output_ += to.pos;
    output_due_ = more && room != 0 && to.pos == room;
    return more;
  }

  // A call that fails reports no output, so each call here either decodes a block or hands one over.
  bool decode_exactly(ByteView& input) {
    ByteView nothing;
    return (output_due_ || decode(input, 0)) && decode(nothing, step_bytes);
  }

  // A frame that is read with the wrong dictionary, or with none, looks just like a damaged one.
  [[noreturn]] void fail_in_frame(const std::string& cause, Error::Kind kind) const try {
    fail(cause, kind);
  } catch (const Error& error) {
    if (frame_dictionary_ != nullptr) {
      throw AdvisedError(kind, std::string(error.what()) + " Or it was made with another dictionary than " +
                                   frame_dictionary_->name + ".");
    }
    if (!find_dictionary_ && total_output_ != 0) throw;
    throw AdvisedError(kind, error.what() +
                                 Message(" If it was made with a dictionary whose id it leaves out, name that with ") +
                                 option_term("dictionary", "NAME") + ".");
  }

  [[noreturn]] void refuse_window(const std::string& limit) const {
    throw Error(Error::Kind::too_large, "The zstd frame at byte " + std::to_string(offset()) +
                                            " needs a window of over " + limit +
                                            ". Compress it again with a smaller one.");
  }

  [[nodiscard]] std::size_t checked(std::size_t result) const {
    if (ZSTD_isError(result) == 0) return result;
    switch (ZSTD_getErrorCode(result)) {
      case ZSTD_error_memory_allocation:
        throw std::bad_alloc();
      case ZSTD_error_frameParameter_windowTooLarge:
        refuse_window("2 GiB");

      case ZSTD_error_checksum_wrong:
        fail_in_frame("the content checksum does not match", Error::Kind::checksum_mismatch);
      default:
        fail_in_frame(std::string("in the part from there, ") + ZSTD_getErrorName(result), Error::Kind::corrupt);
    }
  }

  Recycled<ZSTD_DCtx, ZSTD_freeDCtx> context_{0, ZSTD_createDCtx};
  MemoryClaim claim_;
  SharedDictionary named_;
  DictionaryFinder find_dictionary_;
  SharedDictionary latest_;
  const Dictionary* frame_dictionary_ = nullptr;
  bool exact_;
  Buffer header_;
  Buffer output_;
  bool in_frame_ = false;
  bool output_due_ = false;
  std::uint64_t window_ = 0;
  std::uint64_t total_output_ = 0;
};

}  // namespace

std::size_t decoder_memory(ByteView head) {
  FrameHeader frame{};
  const bool known = ZSTD_getFrameHeader(&frame, head.data(), head.size()) == 0 && frame.frameType == ZSTD_frame;
  return memory_for_window(known ? history_of(frame) : usual_window);
}

std::unique_ptr<FormatDecoder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<Decoder>(setup);
}

}  // namespace lzwd::zstd
