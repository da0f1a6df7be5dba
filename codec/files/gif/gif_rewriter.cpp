// Each frame is decoded twice, so that its pixels are never held: once to check it and find its highest colour, and
// once into the encoder. The smaller of the old and new codes is kept, and every other byte is copied.
#include "codec/files/gif/gif_rewriter.hpp"

#include "codec/core/stats.hpp"
#include "codec/files/gif/frames.hpp"
#include "codec/stream/compressor.hpp"

namespace lzwd::gif {
namespace {

constexpr std::uint64_t usual_frame = 4 * MiB;
constexpr std::uint64_t max_encoded_frame = 64 * MiB;  // A frame whose codes are longer is checked and copied.
constexpr std::size_t sub_block_size = 255;

std::size_t memory_for_task(bool best, std::uint64_t frame_bytes) {
  const FormatInfo& format = info_of(Format::gif);
  return format.plan({Format::gif, best}, {}).memory + format.decoder_memory({}) + 512 * KiB +
         std::min(frame_bytes, max_encoded_frame);
}

class PixelReader {
 public:
  PixelReader(const Source& source, const Frame& frame)
      : frame_(frame),
        cache_(source, std::min<std::uint64_t>(frame.end - frame.start, 64 * KiB)),
        offset_(frame.start + 1),
        decoder_(info_of(Format::gif).make_decoder({{.min_code_size = frame.code_size, .size = frame.pixels}, 0, {}})) {
  }

  Step next() try {
    if (next_ == Step::Next::needs_input) join_sub_blocks();
    const Step step = decoder_->step(unread_, offset_ == frame_.end);
    next_ = step.next;
    return step;
  } catch (const Error& error) {
    const std::string_view message = error.what();
    fail(frame_.start, "frame " + std::to_string(frame_.number) + " cannot be decoded. " +
                           std::string(message.substr(0, message.find(". "))));
  }

  [[nodiscard]] FormatDetails details() const { return decoder_->details(); }
  [[nodiscard]] std::uint64_t code_bytes() const { return code_bytes_; }

  // Once it is done: whether bytes other than zeros follow the pixels' codes. An end code may be too narrow to be seen.
  [[nodiscard]] bool left_bytes_unread() const {
    const FormatDetails found = details();
    return found.trailing_bytes.value_or(0) > final_zeros_ + (found.end_code == true ? 0 : 2);
  }

 private:
  void join_sub_blocks() {
    codes_.clear();
    while (offset_ < frame_.end && codes_.size() < 32 * KiB) {
      const std::size_t size = std::min<std::uint64_t>(cache_.view(offset_, 1)[0], frame_.end - offset_ - 1);
      codes_.append(cache_.view(offset_ + 1, size));
      offset_ += 1 + size;
    }
    unread_ = codes_.view();
    code_bytes_ += codes_.size();
    const std::size_t zeros = unread_.size() - (as_text(unread_).find_last_not_of('\0') + 1);
    final_zeros_ = zeros == unread_.size() ? final_zeros_ + zeros : zeros;
  }

  const Frame& frame_;
  ReadCache cache_;
  std::uint64_t offset_;
  std::unique_ptr<Coder> decoder_;
  Buffer codes_;
  ByteView unread_;
  Step::Next next_ = Step::Next::needs_input;
  std::uint64_t code_bytes_ = 0;
  std::uint64_t final_zeros_ = 0;
};

class GifRewriter final : public Rewriter {
 public:
  GifRewriter(const Source& source, Store& result, const FileOptions& options, const FileContext& context)
      : source_(source), result_(result), options_(options), frames_(source) {
    std::uint64_t largest = 0;
    std::uint64_t pixels = 0;
    for (FrameFinder all(source); const std::optional<Frame> frame = all.next();) {
      largest = std::max(largest, frame->end - frame->start);
      check_output_limit(pixels += frame->pixels, options.max_output);
    }
    task_memory_ = memory_for_task(options.best, largest);
    if (context.decoder.claim) context.decoder.claim(task_memory_);
  }

  [[nodiscard]] std::size_t task_memory() const override { return task_memory_; }

  std::unique_ptr<Task> next_task() override {
    const std::optional<Frame> frame = frames_.next();
    return frame ? std::make_unique<FrameTask>(*this, *frame) : nullptr;
  }

  std::optional<FileReport> end_round() override {
    copy_up_to(source_.size());
    if (frames_.irregular()) report_.samples.details.warnings.push_back(Warning::irregular_file);
    const bool has_changed = report_.images_copied != report_.images;
    if (has_changed && !frames_.unknown().empty()) report_.note_unknown(frames_.unknown());
    report_.input_bytes = source_.size();
    report_.output_bytes = result_.size();
    return report_;
  }

 private:
  class FrameTask final : public Task {
   public:
    FrameTask(GifRewriter& file, const Frame& frame) : file_(file), frame_(frame) {}

    bool advance() override {
      if (!reader_) reader_.emplace(file_.source_, frame_);
      const bool more = encoder_ ? encode() : check();
      if (!more) {
        reader_.reset();
        encoder_.reset();
      }
      return more;
    }

    void commit() override {
      FileReport& report = file_.report_;
      append_stats(report.samples.stats, stats_);
      merge_details(report.samples.details, details_);
      ++report.images;
      report.images_copied += smaller_ ? 0 : 1;
      if (!smaller_) return;
      file_.copy_up_to(frame_.start);
      file_.copied_ = frame_.end;
      Buffer out;
      out.append_value(static_cast<std::uint8_t>(code_size_));
      for (ByteView rest = codes_.view(), part = rest; !part.empty();) {
        part = take_front(rest, sub_block_size);
        out.append_value(static_cast<std::uint8_t>(part.size()));
        out.append(part);
        if (part.empty() || out.size() >= 64 * KiB) file_.append(std::exchange(out, {}).view());
      }
    }

   private:
    bool check() {
      const Step step = reader_->next();
      count_original(stats_, step.output);
      std::uint8_t bits = 0;
      for (const std::uint8_t pixel : step.output) bits |= pixel;
      code_size_ = std::max(code_size_, static_cast<unsigned>(std::bit_width(bits)));
      if (step.next != Step::Next::done) return true;
      if (stats_.original_bytes < frame_.pixels) {
        fail(frame_.start, "frame " + std::to_string(frame_.number) + " decodes " +
                               std::to_string(frame_.pixels - stats_.original_bytes) + " pixels short");
      }
      stats_.compressed_bytes = reader_->code_bytes();
      details_ = reader_->details();
      if (frame_.after_stray_byte || frame_.pixels == 0 || frame_.end - frame_.start > max_encoded_frame) return false;
      if (reader_->left_bytes_unread()) return false;
      const bool best = file_.options_.best;
      encoder_.emplace(Options{.format = Format::gif, .best = best, .min_code_size = code_size_});
      codes_.prepare(frame_.end - frame_.start);
      reader_.reset();
      return true;
    }

    bool encode() {
      if (hungry_) pixels_ = reader_->next();
      const Step step = encoder_->step(pixels_.output, pixels_.next == Step::Next::done);
      hungry_ = step.next == Step::Next::needs_input;
      const std::size_t size = codes_.size() + step.output.size();
      if (2 + size + (size + sub_block_size - 1) / sub_block_size >= frame_.end - frame_.start) return false;
      codes_.append(step.output);
      if (step.next != Step::Next::done) return true;
      smaller_ = true;
      stats_.compressed_bytes = size;
      details_ = encoder_->details();
      return false;
    }

    GifRewriter& file_;
    Frame frame_;
    std::optional<PixelReader> reader_;
    unsigned code_size_ = 2;
    Stats stats_;
    FormatDetails details_;

    std::optional<Compressor> encoder_;
    Step pixels_{};
    bool hungry_ = true;
    Buffer codes_;
    bool smaller_ = false;
  };

  void append(ByteView bytes) {
    check_output_limit(result_.size() + bytes.size(), options_.max_output);
    result_.append(bytes);
  }

  void copy_up_to(std::uint64_t end) {
    SourceRange(source_, copied_, end - copied_).read_all([this](ByteView chunk) { append(chunk); });
  }

  const Source& source_;
  Store& result_;
  FileOptions options_;
  FrameFinder frames_;
  std::size_t task_memory_ = 0;
  std::uint64_t copied_ = 0;  // How much of the source the result accounts for.
  FileReport report_{"gif", "lzw", {Format::gif, {}, {}}};
};

}  // namespace

std::size_t usual_memory(const FileOptions& options) {
  return memory_for_task(options.best, usual_frame);
}

std::unique_ptr<Rewriter> open(const Source& source, Store& result, const FileOptions& options,
                               const FileContext& context) {
  return std::make_unique<GifRewriter>(source, result, options, context);
}

bool same_apart_from_codes(const Source& input, const Source& result) {
  FileComparer files(input, result);
  FrameFinder input_frames(input);
  FrameFinder result_frames(result);
  for (std::uint64_t input_at = 0, result_at = 0;;) {
    const std::optional<Frame> before = input_frames.next();
    const std::optional<Frame> after = result_frames.next();
    const std::uint64_t size = (before ? before->start : input.size()) - input_at;
    if (size != (after ? after->start : result.size()) - result_at || !files.same(input_at, result_at, size))
      return false;
    if (!before || !after) return !before && !after;
    input_at = before->end;
    result_at = after->end;
  }
}

Fingerprint fingerprint(const Source& source) {
  Fingerprint print;
  std::uint64_t at = 0;
  for (FrameFinder frames(source); const std::optional<Frame> frame = frames.next();) {
    print.add_bytes(source, at, frame->start - at);
    at = frame->end;
  }
  print.add_bytes(source, at, source.size() - at);
  return print;
}

}  // namespace lzwd::gif
