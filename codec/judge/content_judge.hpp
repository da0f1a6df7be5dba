// Judges whether a .Z file is whole, which its format cannot show. It sees the compressed bytes and their content as
// they stream by, in pieces of any size, and has these rules:
//
//   tar    Its headers lead from one member to the next. It is cut if it ends inside a member or a block.
//   FITS   It is cut unless it is a multiple of 2,880 bytes.
//   text   It is cut if it has several lines and ends inside one, unless it is complete JSON or XML.
//   any    A run of 512 zeros among the compressed bytes is a lost sector. A writer makes one only from a full table
//          that has no pair of NULs, which is rare, so only a tar or FITS file that is found whole excuses it.
#pragma once

#include "codec/judge/tar_walk.hpp"
#include "codec/judge/text_shape.hpp"

namespace lzwd {

class ContentJudge {
 public:
  struct Verdict {
    std::string_view why_cut{};    // A clause on why it seems truncated, or else empty.
    bool has_hole = false;         // The .Z file seems to have lost a sector.
    bool is_vouched_for = false;   // Its content ends as whole content of its kind does.
    bool is_whole_blocks = false;  // The content is a whole tar or FITS file, so zeros at its end are no padding.
  };

  void see_input(ByteView compressed);
  void see_output(ByteView content);
  [[nodiscard]] Verdict verdict() const;

 private:
  [[nodiscard]] Verdict judge_ending() const;

  std::uint64_t zeros_ = 0;  // How many of the latest compressed bytes in a row are zeros.
  bool has_long_run_ = false;
  std::uint64_t size_ = 0;
  TarWalk tar_;
  TextShape text_;
};

}  // namespace lzwd
