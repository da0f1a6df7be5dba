#pragma once

#include <deque>

#include "codec/core/coder.hpp"
#include "proto/body/base64.hpp"

namespace lzwd {

// A response=json document on its way back in. The fields that say how to read `data` may come after it, so the
// data is held until the end. It is decoded as it comes, so that the JSON parser sees only the small remainder.
class JsonDocument final : public Coder {
 public:
  // Before its first output it completes `options` with the document's format, options, size and checksum.
  JsonDocument(Options& options, MemoryClaim claim) : options_(options), claim_(std::move(claim)) {}

  // Whether a body that starts with `head`, its first head_bytes() if it has so many, is a JSON object.
  [[nodiscard]] static bool begins(ByteView head);
  [[nodiscard]] static std::size_t head_bytes(ByteView head);
  [[nodiscard]] static std::size_t memory(std::uint64_t document_bytes);

  Step step(ByteView& input, bool last) override;

 private:
  void add(ByteView text);
  void add_to_fields(char letter);
  void add_to_data(char letter);
  void apply_fields();

  Options& options_;
  MemoryClaim claim_;
  bool whole_ = false;
  std::size_t size_ = 0;
  std::string fields_;  // The document without the data's digits and without white space between tokens.
  bool in_string_ = false;
  bool in_data_ = false;
  bool escaped_ = false;
  std::string escape_;  // An escape sequence in the data that is not yet complete.
  int depth_ = 0;
  Base64Decoder base64_;
  std::deque<Buffer> data_;
};

}  // namespace lzwd
