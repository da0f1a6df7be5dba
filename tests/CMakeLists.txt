include_directories(${lzwd_include_root})
if(LZWD_SANITIZE MATCHES address AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # This check gives each call a frame on the heap, which is slow in unoptimised code. The code under test keeps it.
  add_compile_options(-fsanitize-address-use-after-return=never)
endif()
add_library(lzwd_samples STATIC support/samples.cpp)
target_link_libraries(lzwd_samples PUBLIC lzwd::codec)

if(LZWD_TESTS OR LZWD_BENCH)
  find_package(GIF REQUIRED)
  find_package(TIFF REQUIRED)
  find_library(LZWD_LZ4_LIBRARY lz4 REQUIRED)
  add_library(lzwd_peers STATIC support/libtiff_files.cpp support/peers.cpp)
  target_link_libraries(lzwd_peers PUBLIC lzwd_samples PRIVATE GIF::GIF TIFF::TIFF ${LZWD_LZ4_LIBRARY})
endif()

if(LZWD_BENCH)
  find_package(benchmark REQUIRED)
  add_executable(codec_bench bench/codec_bench.cpp)
  target_link_libraries(codec_bench PRIVATE lzwd_peers benchmark::benchmark)
  add_executable(library_bench bench/library_bench.cpp)
  target_link_libraries(library_bench PRIVATE lzwd::codec)
endif()

if(LZWD_TESTS)
  find_package(GTest REQUIRED)
  include(GoogleTest)
  function(lzwd_tests name)
    add_executable(${name} ${ARGN})
    target_link_libraries(${name} PRIVATE lzwd_proto lzwd_samples GTest::gmock GTest::gtest_main)
    # The work is in the libraries, so the tests themselves are built for a quick build.
    target_compile_options(${name} PRIVATE -O0)
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 LABELS ${name})
  endfunction()

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS codec/*.cpp interop/*.cpp proto/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/codec/library/")
  lzwd_tests(codec_tests ${sources})
  target_link_libraries(codec_tests PRIVATE lzwd_peers)
  target_compile_definitions(codec_tests PRIVATE LZWD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

  # These are the codec's only tests that start threads, and so the only ones that TSan needs.
  file(GLOB sources CONFIGURE_DEPENDS codec/library/*.cpp)
  lzwd_tests(library_tests ${sources})
  target_link_libraries(library_tests PRIVATE lzwd_peers)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS server/*.cpp)
  lzwd_tests(server_tests ${sources} support/running_server.cpp)
  target_link_libraries(server_tests PRIVATE lzwd_server lzwd_peers)
  target_compile_definitions(server_tests PRIVATE LZWD_BINARY="$<TARGET_FILE:lzwd>")
  lzwd_list_sources(codec_tests)
  lzwd_list_sources(library_tests)
  lzwd_list_sources(server_tests)
  add_library(pause_after_send MODULE support/pause_after_send.cpp)
  add_library(file_faults MODULE support/file_faults.cpp)
  # The fault sweep loads this into some 20,000 short runs, and the shared C++ library would add half to each.
  target_link_options(file_faults PRIVATE -static-libstdc++ -static-libgcc LINKER:--as-needed)
  add_library(confinement_probe MODULE support/confinement_probe.cpp)
  add_custom_target(test_preloads DEPENDS pause_after_send file_faults confinement_probe)
  add_dependencies(server_tests lzwd test_preloads library_tests)
endif()

# The linter reads this object library in a configuration that has no libFuzzer.
file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(fuzzers_object OBJECT EXCLUDE_FROM_ALL ${sources})
set_target_properties(fuzzers_object PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(fuzzers_object PRIVATE lzwd::codec)
target_compile_options(fuzzers_object PRIVATE -O0)  # As for the tests, the work is in the libraries.
if(LZWD_FUZZ)
  add_executable(fuzzers)
  target_link_libraries(fuzzers PRIVATE fuzzers_object lzwd_proto lzwd_samples)
  target_link_options(fuzzers PRIVATE -fsanitize=fuzzer)
endif()

# These object libraries tell the linter how to read programs that the tests build for themselves.
add_library(consumer_object OBJECT EXCLUDE_FROM_ALL shipping/consumer/main.cpp)
target_link_libraries(consumer_object PRIVATE lzwd::codec)
add_library(release_consumer_object OBJECT EXCLUDE_FROM_ALL promises/0.1.0/consumer/main.cpp
  promises/0.1.0-80a1248/consumer/main.cpp promises/0.2.0/consumer/main.cpp promises/0.3.0/consumer/main.cpp)
set_target_properties(release_consumer_object PROPERTIES UNITY_BUILD OFF)
target_link_libraries(release_consumer_object PRIVATE lzwd::codec)
