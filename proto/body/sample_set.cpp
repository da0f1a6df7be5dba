#include "proto/body/sample_set.hpp"

namespace lzwd {

void SampleSet::add(ByteView sample) {
  ++seen_;
  Part& part = seen_ % 10 == 0 ? held_out_ : taught_;
  // Multiples of the golden ratio spread evenly, and fall in step with no period of the input.
  const auto lot = static_cast<std::uint32_t>(seen_ * 0x9E3779B97F4A7C15 >> 32);
  while (lot < threshold_ && (bytes() + sample.size() > max_bytes || count() == max_samples)) {
    threshold_ = threshold_ * 7 / 8;
    thin_out(taught_);
    thin_out(held_out_);
  }
  if (lot >= threshold_) return;
  part.bytes.append(sample);
  part.sizes.push_back(sample.size());
  part.lots.push_back(lot);
}

void SampleSet::thin_out(Part& part) const {
  std::size_t kept = 0;
  std::size_t to = 0;
  std::size_t next = 0;
  for (std::size_t i = 0; i < part.sizes.size(); ++i) {
    const std::size_t from = next;
    next += part.sizes[i];
    if (part.lots[i] >= threshold_) continue;
    std::memmove(part.bytes.from(to).data(), part.bytes.from(from).data(), part.sizes[i]);
    to += part.sizes[i];
    part.sizes[kept] = part.sizes[i];
    part.lots[kept] = part.lots[i];
    ++kept;
  }
  part.bytes.truncate(to);
  part.sizes.resize(kept);
  part.lots.resize(kept);
}

}  // namespace lzwd
