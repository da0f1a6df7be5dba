#pragma once

#include "codec/core/coder.hpp"
#include "codec/core/ordered_tasks.hpp"

namespace lzwd {

// Encodes the rest of one segment into a buffer.
struct SegmentTask : OrderedTask {
  bool advance() override {
    if (output.empty()) output.prepare(input.size() * 3 / 2 + 64);
    const Step step = take_step(true);
    output.append(step.output);
    if (step.next != Step::Next::done) return true;
    ending = encoder->ending();
    encoder.reset();
    return false;
  }

  // Gives the encoder the input that it has yet to read.
  Step take_step(bool last) {
    ByteView unread = input.view().subspan(read);
    const Step step = encoder->step(unread, last);
    read = input.size() - unread.size();
    return step;
  }

  Buffer input;
  std::size_t read = 0;
  std::unique_ptr<SegmentEncoder> encoder;
  Buffer output;
  SegmentEnd ending;
};

}  // namespace lzwd
