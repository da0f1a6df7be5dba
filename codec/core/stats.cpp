#include "codec/core/stats.hpp"

#include <libdeflate.h>
#include <zlib.h>

#ifdef LZWD_ISAL
#include <isa-l/crc.h>
#endif

namespace lzwd {

std::uint32_t update_crc32(std::uint32_t crc, ByteView bytes) {
  if (bytes.empty()) return crc;  // A null pointer would restart it.
#ifdef LZWD_ISAL
  return crc32_gzip_refl(crc, bytes.data(), bytes.size());  // ISA-L uses wider vectors than libdeflate.
#else
  return libdeflate_crc32(crc, bytes.data(), bytes.size());
#endif
}

void count_original(Stats& stats, ByteView bytes) {
  stats.original_bytes += bytes.size();
  stats.crc32 = update_crc32(stats.crc32, bytes);
}

void append_stats(Stats& stats, const Stats& next) {
  stats.crc32 =
      static_cast<std::uint32_t>(crc32_combine(stats.crc32, next.crc32, static_cast<z_off_t>(next.original_bytes)));
  stats.original_bytes += next.original_bytes;
  stats.compressed_bytes += next.compressed_bytes;
}

void merge_details(FormatDetails& details, const FormatDetails& other) {
  for (const auto field : {&FormatDetails::dictionary_size, &FormatDetails::dictionary_capacity}) {
    details.*field = std::max(details.*field, other.*field);
  }
  for (const auto field : {&FormatDetails::dictionary_resets, &FormatDetails::codes}) {
    if (other.*field) details.*field = (details.*field).value_or(0) + *(other.*field);
  }
}

Message longer_than_expected(std::uint64_t size) {
  return "The output is longer than " + option_term("size", std::to_string(size)) +
         ". Check that the size belongs to this data.";
}

void check_expected(const Options& options, const Stats& stats) {
  if (options.size && stats.original_bytes > *options.size)
    throw AdvisedError(Error::Kind::size_mismatch, longer_than_expected(*options.size));
  if (options.size && stats.original_bytes < *options.size) {
    throw AdvisedError(Error::Kind::size_mismatch,
                       "The output ends after " + std::to_string(stats.original_bytes) + " bytes, short of " +
                           option_term("size", std::to_string(*options.size)) + ". The data may be truncated at byte " +
                           std::to_string(stats.compressed_bytes) + ".");
  }
  if (options.crc32 && stats.crc32 != *options.crc32) {
    throw AdvisedError(Error::Kind::checksum_mismatch, "The output's CRC-32 is " + crc_in_hex(stats.crc32) + ", not " +
                                                           option_term("crc32", crc_in_hex(*options.crc32)) +
                                                           ". The data is damaged or truncated.");
  }
}

void check_output_limit(std::uint64_t output_bytes, std::uint64_t limit) {
  if (output_bytes <= limit) return;
  throw AdvisedError(Error::Kind::too_large, "The output is larger than the limit of " + std::to_string(limit) +
                                                 " bytes. Send less, or raise the limit (" + option_term("max_output") +
                                                 ").");
}

std::string crc_in_hex(std::uint32_t crc) {
  std::string text(8, '0');
  for (std::size_t i = text.size(); i-- > 0; crc >>= 4) text[i] = "0123456789abcdef"[crc & 15];
  return text;
}

}  // namespace lzwd
