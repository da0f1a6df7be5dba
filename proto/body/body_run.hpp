#pragma once

#include "proto/body/pipeline.hpp"
#include "proto/reply/metadata.hpp"

namespace lzwd {

class Compressor;
class Decompressor;
class MultipartReader;
class Trainer;

// Runs a plan's layers as one coder, and owns the outcome. A whole file comes out as it is, and request() has `rewrite`
// from its first byte on.
class BodyRun final : public Pipeline {
 public:
  // `context` is for the decoder, and this adds the claim and the named dictionary to it. The encoder shares its
  // helpers.
  explicit BodyRun(Plan plan, DecoderContext context = {}, MoreMemory grow = {});

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const CodecRequest& request() const { return plan_.request; }
  // The request as it would have been for the bare file, with what the wrappers said of it.
  [[nodiscard]] CodecRequest unwrapped_request() const;
  [[nodiscard]] std::uint64_t decoded_bytes() const;
  // Once there is output: the Content-Disposition for it, if the URL or the form named the file.
  [[nodiscard]] std::string disposition() const;
  // Complete once step() has said done.
  [[nodiscard]] Outcome outcome() const;

 private:
  [[nodiscard]] std::size_t head_bytes(const Layer& layer, ByteView head) const override;
  std::unique_ptr<Coder> make_coder(const Layer& layer, ByteView head, const MemoryClaim& claim) override;
  std::unique_ptr<Coder> undo_encoding(const Layer& layer, ByteView head, const MemoryClaim& claim);

  Plan plan_;
  DecoderContext context_;
  bool form_was_encoded_ = false;
  // The pipeline owns these.
  std::vector<const Decompressor*> content_decoders_;
  const MultipartReader* form_ = nullptr;
  const Decompressor* decoder_ = nullptr;
  const Compressor* encoder_ = nullptr;
  const Trainer* trainer_ = nullptr;
};

}  // namespace lzwd
