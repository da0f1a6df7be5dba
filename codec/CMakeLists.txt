include(lzwd-dependencies.cmake)

add_library(lzwd_codec STATIC
  assembler.cpp compressor.cpp decompressor.cpp detect.cpp formats.cpp lzwd.cpp validate.cpp
  adapters/gzip.cpp adapters/zstd.cpp
  core/tally.cpp
  lz77/block_decoder.cpp lz77/encoder.cpp lz77/frame_decoder.cpp lz77/greedy_matcher.cpp lz77/optimal_matcher.cpp
  lzw/best_encoder.cpp lzw/bit_writer.cpp lzw/clear_search.cpp lzw/decoder.cpp lzw/expander.cpp lzw/framer.cpp
  lzw/greedy_encoder.cpp lzw/phrase_table.cpp lzw/unpack.cpp
  textbook/lz77.cpp textbook/lzw.cpp)
add_library(lzwd::codec ALIAS lzwd_codec)
lzwd_source_target(lzwd_codec)
set_target_properties(lzwd_codec PROPERTIES EXPORT_NAME codec OUTPUT_NAME lzwd POSITION_INDEPENDENT_CODE ON)
target_compile_features(lzwd_codec PUBLIC cxx_std_20)
target_compile_options(lzwd_codec PRIVATE -fno-semantic-interposition)
target_include_directories(lzwd_codec PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(lzwd_codec PRIVATE lzwd::deflate lzwd::xxhash lzwd::z lzwd::zstd)
if(LZWD_SANITIZE STREQUAL thread)
  # These loops touch only one coder's own memory, and watching them makes the tests several times slower.
  set_source_files_properties(lz77/block_decoder.cpp lz77/greedy_matcher.cpp lzw/expander.cpp lzw/phrase_table.cpp
    lzw/unpack.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(CMakePackageConfigHelpers)
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lzwd)
  write_basic_package_version_file(lzwd-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS lzwd_codec EXPORT lzwd-targets)
  install(DIRECTORY include/lzwd TYPE INCLUDE)
  install(EXPORT lzwd-targets NAMESPACE lzwd:: DESTINATION ${package_dir})
  install(FILES lzwd-config.cmake lzwd-dependencies.cmake ${CMAKE_CURRENT_BINARY_DIR}/lzwd-config-version.cmake
          DESTINATION ${package_dir})
endif()
