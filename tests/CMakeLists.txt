include_directories(${PROJECT_SOURCE_DIR})
add_library(lzwd_samples STATIC support/samples.cpp)
target_link_libraries(lzwd_samples PUBLIC lzwd::codec)

if(LZWD_TESTS OR LZWD_BENCH)
  find_package(GIF REQUIRED)
  find_package(TIFF REQUIRED)
  find_library(LZWD_LZ4_LIBRARY lz4 REQUIRED)
  add_library(lzwd_peers STATIC support/peers.cpp)
  target_link_libraries(lzwd_peers PUBLIC lzwd::codec PRIVATE GIF::GIF TIFF::TIFF ${LZWD_LZ4_LIBRARY})
endif()

if(LZWD_BENCH)
  find_package(benchmark REQUIRED)
  add_executable(codec_bench bench/codec_bench.cpp)
  target_link_libraries(codec_bench PRIVATE lzwd_peers benchmark::benchmark)
endif()

if(LZWD_TESTS)
  find_package(GTest REQUIRED)
  include(GoogleTest)
  function(lzwd_tests name)
    add_executable(${name} ${ARGN})
    target_link_libraries(${name} PRIVATE lzwd_proto lzwd_samples GTest::gmock GTest::gtest_main)
    # The work is in the libraries, so the tests themselves are built for a quick build.
    target_compile_options(${name} PRIVATE -O0)
    gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 LABELS ${name})
  endfunction()

  lzwd_tests(codec_tests
    codec/lz77_test.cpp codec/lzw_engine_test.cpp codec/lzw_quirks_test.cpp codec/round_trip_test.cpp
    codec/shared_cases_test.cpp interop/libraries_test.cpp
    proto/body_forms_test.cpp proto/explain_test.cpp proto/order_test.cpp)
  set_target_properties(codec_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
  target_link_libraries(codec_tests PRIVATE lzwd_peers)
  target_compile_definitions(codec_tests PRIVATE LZWD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

  lzwd_tests(server_tests server/http_test.cpp server/parts_test.cpp server/running_server.cpp)
  target_link_libraries(server_tests PRIVATE lzwd_server)
  target_compile_definitions(server_tests PRIVATE LZWD_BINARY="$<TARGET_FILE:lzwd>")
  add_dependencies(server_tests lzwd)
endif()

# The object libraries tell the linter how to read sources that this configuration does not build.
set(fuzzers envelope explain lz4 lzw multipart options round_trip)
foreach(name IN LISTS fuzzers ITEMS entry)
  add_library(fuzz_${name}_object OBJECT EXCLUDE_FROM_ALL fuzz/${name}.cpp)
  target_link_libraries(fuzz_${name}_object PUBLIC lzwd::codec)
  if(LZWD_FUZZ AND name IN_LIST fuzzers)
    add_executable(fuzz_${name})
    target_link_libraries(fuzz_${name} PRIVATE fuzz_${name}_object fuzz_entry_object lzwd_proto lzwd_samples)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endif()
endforeach()
add_library(consumer_object OBJECT EXCLUDE_FROM_ALL shipping/consumer/main.cpp)
target_link_libraries(consumer_object PRIVATE lzwd::codec)
add_library(release_consumer_object OBJECT EXCLUDE_FROM_ALL promises/0.1.0/consumer/main.cpp)
target_link_libraries(release_consumer_object PRIVATE lzwd::codec)
