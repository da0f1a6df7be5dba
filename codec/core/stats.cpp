#include "codec/core/stats.hpp"

#include <libdeflate.h>

namespace lzwd {

void count_original(Stats& stats, ByteView bytes) {
  if (bytes.empty()) return;  // A null pointer would restart the CRC.
  stats.original_bytes += bytes.size();
  stats.crc32 = libdeflate_crc32(stats.crc32, bytes.data(), bytes.size());
}

void check_output_limit(std::uint64_t output_bytes, std::uint64_t limit) {
  if (output_bytes <= limit) return;
  throw Error(Error::Kind::too_large, "The output is larger than the limit of " + std::to_string(limit) +
                                          " bytes. Send less, or raise the limit (--max-output).");
}

std::string crc_in_hex(std::uint32_t crc) {
  std::string text(8, '0');
  for (std::size_t i = text.size(); i-- > 0; crc >>= 4) text[i] = "0123456789abcdef"[crc & 15];
  return text;
}

}  // namespace lzwd
