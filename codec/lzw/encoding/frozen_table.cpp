#include "codec/lzw/encoding/frozen_table.hpp"

#include <numeric>
#include <vector>

namespace lzwd::lzw {
namespace {

constexpr std::size_t byte_values = 256;
constexpr Code no_parent = 0xFFFF;

// A node is one word, so that it can be chosen without a branch. Its child for a byte can only be at `base` + byte.
using Node = std::uint64_t;

Node make_node(std::size_t code, Code parent, std::uint32_t base) {
  return Node{base} << 32 | Node{parent} << 16 | code;
}
Node single(const std::uint8_t* nodes, std::size_t byte) {
  return load<Node>(nodes + sizeof(Node) * byte);
}
Node look_up(const std::uint8_t* nodes, Node node, std::size_t byte) {
  return load<Node>(nodes + sizeof(Node) * ((node >> 32) + byte));
}
bool is_child(Node found, Node node) {
  return static_cast<Code>(found >> 16) == static_cast<Code>(node);
}

// Finds free nodes for the children of one parent after another, by first fit.
class Placer {
 public:
  explicit Placer(std::size_t nodes) : taken_(nodes / 64 + 2), nodes_(nodes) { cursors_.fill(byte_values / 64); }

  // Returns their base, or 0 if there is no room.
  std::uint32_t place(ByteView bytes) {
    // Where a family did not fit, one of about its size is not tried again.
    std::size_t& cursor = cursors_.at(static_cast<std::size_t>(std::bit_width(bytes.size() - 1)));
    for (; 64 * (cursor + 1) + byte_values <= nodes_; ++cursor) {
      std::uint64_t clashes = 0;
      for (const std::size_t byte : bytes) {
        const std::uint64_t* const words = &taken_[cursor + byte / 64];
        clashes |= words[0] >> byte % 64 | words[1] << 1 << (63 - byte % 64);
      }
      if (clashes == UINT64_MAX) continue;
      const std::size_t base = 64 * cursor + static_cast<std::size_t>(std::countr_one(clashes));
      for (const std::size_t byte : bytes) taken_[(base + byte) / 64] |= std::uint64_t{1} << (base + byte) % 64;
      return static_cast<std::uint32_t>(base);
    }
    return 0;
  }

  // No look-up from a base that was given reaches this.
  [[nodiscard]] std::size_t end() const {
    return std::min(nodes_, 64 * (std::ranges::max(cursors_) + 1) + byte_values);
  }

 private:
  std::vector<std::uint64_t> taken_;
  std::size_t nodes_;
  // The word of taken_ where a search for free slots starts. Families are grouped by size, in powers of two.
  std::array<std::size_t, 17> cursors_{};
};

}  // namespace

std::size_t FrozenTable::memory(const Dialect& dialect) {
  constexpr std::size_t bytes_to_build_an_entry = 10;
  return sizeof(FrozenTable) + dialect.capacity * bytes_to_build_an_entry;
}

// An entry is its parent's phrase and the first byte of the next code's.
bool FrozenTable::build(const Dialect& dialect, std::span<const Code> history, std::uint8_t next,
                        std::span<std::uint8_t> storage) {
  const std::size_t first = dialect.first_entry;
  const std::span<const Code> parents = history.first(history.size() - 1);
  const std::size_t count = first + parents.size();
  std::vector<std::uint8_t> first_bytes(std::max(count, byte_values));
  std::iota(first_bytes.begin(), first_bytes.begin() + byte_values, std::uint8_t{0});
  for (std::size_t i = 0; i < parents.size(); ++i) first_bytes[first + i] = first_bytes[parents[i]];

  // A counting sort puts each parent's bytes together.
  std::vector<std::uint16_t> starts(count + 2);
  for (const Code parent : parents) ++starts[parent + 2U];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::uint8_t> bytes(parents.size());
  for (std::size_t i = 0; i < parents.size(); ++i) bytes[starts[parents[i] + 1U]++] = first_bytes[history[i + 1]];

  // Leaves come at random, so they are dropped without a branch.
  std::vector<Code> inner(count);
  std::size_t inner_count = 0;
  for (std::size_t code = 0; code < count; ++code) {
    inner[inner_count] = static_cast<Code>(code);
    inner_count += starts[code + 1] != starts[code] ? 1U : 0U;
  }
  std::vector<std::uint32_t> bases(first_bytes.size());
  Placer placer(storage.size() / sizeof(Node));
  for (const Code code : std::span(inner).first(inner_count)) {
    bases[code] = placer.place({bytes.data() + starts[code], bytes.data() + starts[code + 1U]});
    if (bases[code] == 0) return false;
  }

  const auto put = [storage](std::size_t index, Node node) { store(&storage[sizeof(Node) * index], node); };
  std::ranges::fill(storage.first(sizeof(Node) * placer.end()), 0xFF);
  for (std::size_t byte = 0; byte < byte_values; ++byte) put(byte, make_node(byte, no_parent, bases[byte]));
  for (std::size_t i = 0; i < parents.size(); ++i)
    put(bases[parents[i]] + first_bytes[history[i + 1]], make_node(first + i, parents[i], bases[first + i]));
  assert(sizeof(Node) * placer.end() <= storage.size());
  nodes_ = storage.data();
  open_ = single(nodes_, next);
  return true;
}

FrozenTable::Phrases FrozenTable::parse(ByteView& input) {
  const ByteView text = take_front(input, text_bytes);
  count_ = 0;
  if (text.size() == text_bytes) {
    guess(text.data());
    for (std::size_t lane = 0; lane < lanes; ++lane)
      adopt(lanes_[lane], text.first((lane + 1) * lane_bytes), lane * lane_bytes);
  } else {
    for (std::size_t from = 0; from < text.size();) from = follow_phrase(text, from) + 1;
  }
  return {std::span(codes_).first(count_), std::span(ends_).first(count_)};
}

// Parses each lane as if a phrase began with it.
void FrozenTable::guess(const std::uint8_t* text) {
  const std::uint8_t* const nodes = nodes_;
  std::array<Node, lanes> open;
  std::array<Guess*, lanes> out;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    open[lane] = single(nodes, text[lane * lane_bytes]);
    out[lane] = lanes_[lane].guesses.data();
  }
  for (std::size_t at = 1; at < lane_bytes; ++at) {
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t byte = text[lane * lane_bytes + at];
      const Node found = look_up(nodes, open[lane], byte);
      *out[lane] = {static_cast<Code>(open[lane]), static_cast<std::uint16_t>(at)};
      const Node ended = is_child(found, open[lane]) ? 0 : 1;
      out[lane] += ended;
      open[lane] = found ^ ((found ^ single(nodes, byte)) & -ended);
    }
  }
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    lanes_[lane].count = static_cast<std::size_t>(out[lane] - lanes_[lane].guesses.data());
    lanes_[lane].open = open[lane];
  }
}

// Follows the true parse from `start` until a phrase ends where a guess does, and takes the guesses after that.
void FrozenTable::adopt(const Lane& lane, ByteView text, std::size_t start) {
  std::span<const Guess> guesses(lane.guesses.data(), lane.count);
  std::size_t guessed = start;
  for (std::size_t end = follow_phrase(text, start); end < text.size(); end = follow_phrase(text, end + 1)) {
    for (; guessed < end && !guesses.empty(); guesses = guesses.subspan(1)) guessed = start + guesses[0].end;
    if (guessed != end) continue;
    for (std::size_t i = 0; i < guesses.size(); ++i) {
      codes_[count_ + i] = guesses[i].code;
      ends_[count_ + i] = static_cast<std::uint16_t>(start + guesses[i].end);
    }
    count_ += guesses.size();
    open_ = lane.open;
    return;
  }
}

// Returns the offset of the byte that ends the open phrase and opens the next, or else the text's size.
std::size_t FrozenTable::follow_phrase(ByteView text, std::size_t from) {
  Node open = open_;
  for (; from < text.size(); ++from) {
    const Node found = look_up(nodes_, open, text[from]);
    if (!is_child(found, open)) {
      codes_[count_] = static_cast<Code>(open);
      ends_[count_++] = static_cast<std::uint16_t>(from);
      open = single(nodes_, text[from]);
      break;
    }
    open = found;
  }
  open_ = open;
  return from;
}

}  // namespace lzwd::lzw
