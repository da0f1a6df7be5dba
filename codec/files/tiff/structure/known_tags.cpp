#include "codec/files/tiff/structure/known_tags.hpp"

#include <algorithm>
#include <array>

namespace lzwd::tiff {
namespace {

constexpr std::uint16_t first_private_tag = 32768;

struct TagRun {
  std::uint16_t first;
  std::uint16_t last = first;
};

// This lists what is known to be safe, because a list of the unsafe kinds would never be complete.
// clang-format off
constexpr auto known_runs = std::to_array<TagRun>({
    // SGI, Pixar, copyright, IPTC, Photoshop and ICC.
    {32995, 32998}, {33300, 33306}, {33432}, {33723}, {34377}, {37724}, {34675},
    // GeoTIFF, GDAL and RPC.
    {33550}, {33920}, {33922}, {34264}, {34735, 34737}, {42112, 42113}, {50844},
    // Windows XP and Windows' padding, PrintIM and ImageJ.
    {40091, 40095}, {59932}, {50341}, {50838, 50839},
    // Exif, with its pointers to the Exif, GPS and Interoperability directories.
    {33434}, {33437}, {34665}, {34850}, {34852, 34853}, {34855, 34856}, {34864, 34869}, {36864}, {36867, 36868},
    {36880, 36882}, {37121, 37122}, {37377, 37386}, {37396}, {37500}, {37510}, {37520, 37522}, {37888, 37893},
    {40960, 40965}, {41483, 41484}, {41486, 41488}, {41492, 41493}, {41495}, {41728, 41730}, {41985, 41996}, {42016},
    {42032, 42044}, {42080, 42082}, {42240}});
// clang-format on

}  // namespace

bool is_unknown_tag(std::uint16_t tag) {
  return tag >= first_private_tag &&
         std::ranges::none_of(known_runs, [tag](const TagRun& run) { return tag >= run.first && tag <= run.last; });
}

}  // namespace lzwd::tiff
