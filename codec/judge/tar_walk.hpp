#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// Follows a tar archive from header to header. It reads nothing of the members.
class TarWalk {
 public:
  enum class Ending : std::uint8_t {
    no_tar,
    inside_member,
    inside_block,
    marked,    // A block of zeros follows the last member.
    unmarked,  // The archive ends straight after a member, as many old ones do.
    unknown,   // The headers lead to a block that is none, or much follows the end mark.
  };

  void add(ByteView content);
  [[nodiscard]] Ending ending() const;

 private:
  enum class Next : std::uint8_t { first_header, header, sparse_map, nothing };

  void read_block(ByteView block);

  Next next_ = Next::first_header;
  Ending stopped_as_ = Ending::no_tar;  // Why next_ is `nothing`.
  Buffer block_;
  std::uint64_t member_size_ = 0;  // The size of a sparse member, kept while its map is read.
  std::uint64_t to_skip_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t after_stop_ = 0;
};

}  // namespace lzwd
