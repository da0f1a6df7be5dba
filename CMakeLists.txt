cmake_minimum_required(VERSION 3.22)
project(lzwd VERSION 0.1.0 DESCRIPTION "Fast LZW and LZ77 compression over HTTP" LANGUAGES CXX)

# Through FetchContent or add_subdirectory only the codec library is built, which needs no Boost.
option(LZWD_SERVER "Build the server" ${PROJECT_IS_TOP_LEVEL})
option(LZWD_TESTS "Build the tests" OFF)
option(LZWD_BENCH "Build the codec benchmark" OFF)
option(LZWD_FUZZ "Build the fuzzers (needs clang)" OFF)
option(LZWD_WERROR "Treat warnings in the source as errors" OFF)
set(LZWD_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})
include(GNUInstallDirs)

if(LZWD_SANITIZE)
  add_compile_options(-fsanitize=${LZWD_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${LZWD_SANITIZE})
endif()
if(LZWD_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

function(lzwd_source_target target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion $<$<BOOL:${LZWD_WERROR}>:-Werror>)
endfunction()

add_subdirectory(codec)
