# Without ISA-L, zlib reads gzip at a third of the speed. A program that links the library needs ISA-L only if it is on.
find_path(LZWD_isal_INCLUDE isa-l/igzip_lib.h)
include(CMakeDependentOption)
cmake_dependent_option(LZWD_ISAL "Read gzip and zlib with ISA-L" ON LZWD_isal_INCLUDE OFF)
if(LZWD_ISAL)
  set(lzwd_optional_libraries isal:isa-l/igzip_lib.h)
endif()
include(cmake/lzwd-dependencies.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/python/[^/]*$")
add_library(lzwd_codec STATIC ${sources})
add_library(lzwd::codec ALIAS lzwd_codec)
lzwd_source_target(lzwd_codec)
set_target_properties(lzwd_codec PROPERTIES EXPORT_NAME codec OUTPUT_NAME lzwd POSITION_INDEPENDENT_CODE ON)
target_compile_features(lzwd_codec PUBLIC cxx_std_20)
target_compile_options(lzwd_codec PRIVATE -fno-semantic-interposition)
target_compile_definitions(lzwd_codec PRIVATE ZLIB_CONST)
target_include_directories(lzwd_codec PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(lzwd_codec PRIVATE lzwd::deflate lzwd::xxhash lzwd::z lzwd::zstd Threads::Threads)
if(LZWD_ISAL)
  target_link_libraries(lzwd_codec PRIVATE lzwd::isal)
  target_compile_definitions(lzwd_codec PRIVATE LZWD_ISAL)
endif()
# The hot loops are compiled alone, so that their neighbours cannot change what gets inlined into them. They do without
# the standard library's bounds checks, which cost them up to 10%. The sanitizer and fuzz builds keep those.
if(NOT CMAKE_UNITY_BUILD)
  set_source_files_properties(lz77/block_decoder.cpp lz77/greedy_matcher.cpp lz77/match_finder.cpp
    lz77/two_pass_matcher.cpp lzw/decoding/expander.cpp lzw/decoding/unpack.cpp lzw/encoding/bit_writer.cpp
    lzw/encoding/frozen_table.cpp lzw/encoding/lanes.cpp lzw/encoding/phrase_table.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -U_GLIBCXX_ASSERTIONS)
endif()
if(LZWD_SANITIZE STREQUAL thread)
  # These loops touch only one coder's own memory, and watching them makes the tests several times slower.
  set_source_files_properties(lz77/block_decoder.cpp lz77/greedy_matcher.cpp lz77/match_finder.cpp
    lz77/two_pass_matcher.cpp lzw/decoding/unpack.cpp lzw/encoding/bit_writer.cpp lzw/encoding/frozen_table.cpp
    lzw/encoding/lanes.cpp lzw/encoding/phrase_table.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()

if(PROJECT_IS_TOP_LEVEL)
  lzwd_list_sources(lzwd_codec)
  include(CMakePackageConfigHelpers)
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lzwd)
  write_basic_package_version_file(lzwd-config-version.cmake COMPATIBILITY AnyNewerVersion)
  configure_file(cmake/lzwd-config.cmake lzwd-config.cmake @ONLY)
  install(TARGETS lzwd_codec EXPORT lzwd-targets)
  install(DIRECTORY include/lzwd TYPE INCLUDE)
  install(EXPORT lzwd-targets NAMESPACE lzwd:: DESTINATION ${package_dir})
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lzwd-config.cmake cmake/lzwd-dependencies.cmake
          ${CMAKE_CURRENT_BINARY_DIR}/lzwd-config-version.cmake DESTINATION ${package_dir})
endif()
