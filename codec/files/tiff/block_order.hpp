#pragma once

#include "codec/files/tiff/structure/conventions.hpp"

namespace lzwd::tiff {

// Which blocks are written, and in what order. A block that shares its bytes with another is written only once.
class BlockOrder {
 public:
  // Throws Error::Kind::too_large if blocks or values overlap in a way that would blow the result up.
  BlockOrder(const Directories& file, const Images& images, const Conventions& conventions);

  [[nodiscard]] std::span<const std::uint32_t> to_write() const { return order_; }

  // Once those are written: points the other blocks at them.
  void place_shared(Images& images) const;

 private:
  struct Shared {
    std::uint32_t block;
    std::uint32_t owner;
  };

  std::vector<std::uint32_t> order_;
  std::vector<Shared> shared_;
};

}  // namespace lzwd::tiff
