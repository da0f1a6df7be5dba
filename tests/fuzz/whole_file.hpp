#pragma once

#include "codec/files/core/memory_file.hpp"
#include "codec/files/file_run.hpp"
#include "codec/files/whole_file.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace lzwd::test {

// Each 3 bytes of `changes` set one byte of `file`.
inline Bytes changed(Bytes file, ByteView changes) {
  for (std::size_t i = 0; i + 3 <= changes.size(); i += 3)
    file[load<std::uint16_t>(&changes[i]) % file.size()] = changes[i + 2];
  return file;
}

// Whatever is accepted gives a file that is accepted too, with the same samples, tags, palettes and extensions. Returns
// that file.
inline std::optional<Bytes> fuzz_rewriter(ByteView file, FileOptions options) {
  options.max_output = 6 * MiB;
  MemoryStore first;
  FileReport report;
  const MemorySource source(file);
  try {
    report = FileRun(source, first, options, {}).run_to_end();
  } catch (const Error& error) {
    require(std::string_view(error.what()).find("cannot account") == std::string_view::npos);
    return std::nullopt;
  }
  require(same_apart_from_samples(source, first, report));
  require(options.compression != Compression::smallest || first.size() < file.size() ||
          std::ranges::equal(first.bytes, file));
  MemoryStore second;
  const MemorySource result(first.bytes);
  try {
    const FileReport again = FileRun(result, second, {.compression = Compression::none}, {}).run_to_end();
    require(again.images == report.images && again.samples.stats.crc32 == report.samples.stats.crc32);
  } catch (const Error& error) {
    // Bytes that no tag accounts for can come to look like planes.
    require(error.kind() == Error::Kind::unsupported_file);
  }
  return first.bytes;
}

}  // namespace lzwd::test
