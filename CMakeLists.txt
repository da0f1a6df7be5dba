cmake_minimum_required(VERSION 3.22)
project(lzwd VERSION 0.4.0 DESCRIPTION "Fast LZW and LZ77 compression over HTTP" LANGUAGES CXX)

# Through FetchContent or add_subdirectory only the codec library is built, which needs no Boost.
option(LZWD_SERVER "Build the server" ${PROJECT_IS_TOP_LEVEL})
option(LZWD_PYTHON "Build the Python module, as pip does" OFF)
option(LZWD_TESTS "Build the tests" OFF)
option(LZWD_BENCH "Build the codec benchmark" OFF)
option(LZWD_FUZZ "Build the fuzzers (needs clang)" OFF)
option(LZWD_STATIC "Link the server with no shared library" OFF)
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

# The source includes its headers by their path from the root. The root itself is not searched, since a file that a user
# leaves there, such as `numbers`, would hide the standard header of that name.
set(lzwd_include_root ${PROJECT_BINARY_DIR}/source-root)
file(MAKE_DIRECTORY ${lzwd_include_root})
foreach(folder IN ITEMS codec proto server tests)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${lzwd_include_root}/${folder} SYMBOLIC)
endforeach()

if(LZWD_SANITIZE)
  # The vptr check needs a file descriptor, and so fails the test that uses them all up.
  add_compile_options(-fsanitize=${LZWD_SANITIZE} -fno-sanitize=vptr -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${LZWD_SANITIZE})
  add_compile_definitions(LZWD_SANITIZED)
endif()

# The program reads untrusted data, so it has the flags of Debian's packages, full RELRO, and the standard library's
# bounds checks. The usual compilers make it position-independent by themselves. A project that builds only the library
# chooses its own flags.
if(PROJECT_IS_TOP_LEVEL)
  add_compile_options(-fstack-protector-strong -fstack-clash-protection -Wformat -Wformat-security)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(LINKER:-z,relro,-z,now)
  add_compile_options(-fno-plt)  # Every symbol is bound at the start, so a call need not go through a stub.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES x86_64)
    add_compile_options(-fcf-protection)
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES aarch64)
    add_compile_options(-mbranch-protection=standard)
  endif()
  # The fortified functions need an optimised build, and hide accesses from a sanitizer.
  if(NOT LZWD_SANITIZE)
    add_compile_options("$<$<NOT:$<CONFIG:Debug>>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
  endif()
endif()

# Most of a small file's time goes on reading the standard headers and instantiating their templates. So those headers
# are precompiled, and the files of a folder share one translation unit. CMAKE_UNITY_BUILD makes one unit of the codec,
# of the protocol and of each part of the server, which is quicker still but slow to rebuild.
set(common_headers <algorithm> <array> <atomic> <deque> <functional> <list> <map> <memory> <mutex> <optional> <span>
  <stdexcept> <string> <vector>)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_UNITY_BUILD)
  # The codec is position-independent, and so cannot share these.
  file(CONFIGURE OUTPUT empty.cpp CONTENT "")
  add_library(lzwd_headers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cpp)
  target_precompile_headers(lzwd_headers PRIVATE ${common_headers} <charconv> <chrono> <condition_variable> <filesystem>
    <set> <thread>)
endif()

function(lzwd_speed_up_build target)
  set(neighbourhood "([^/]+)/[^/]+$")
  if(CMAKE_UNITY_BUILD)
    set(neighbourhood ".*/(codec|proto|cli|service|config|system)/")
  elseif(target STREQUAL lzwd_codec OR NOT TARGET lzwd_headers)
    target_precompile_headers(${target} PRIVATE ${common_headers})
  else()
    target_precompile_headers(${target} REUSE_FROM lzwd_headers)
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    if("/${source}" MATCHES "${neighbourhood}")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP in_${CMAKE_MATCH_1})
    endif()
  endforeach()
  # In a unity build gcc treats these files as headers, and warns of their anonymous namespaces.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

function(lzwd_source_target target)
  target_include_directories(${target} PRIVATE ${lzwd_include_root})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion $<$<BOOL:${LZWD_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict)  # gcc bug 105329: fires on any "text" + std::string.
  endif()
  lzwd_speed_up_build(${target})
endfunction()

# There, optimising the templates of Asio and JSON takes longer than all of their tests do.
function(lzwd_leave_unoptimised_under_sanitizer target)
  if(LZWD_SANITIZE)
    target_compile_options(${target} PRIVATE -O0)
  endif()
endfunction()

# Editors read compile_commands.json, and can use neither a unity build nor gcc's precompiled headers. This lists a
# target's files there one by one, through a plain twin that is never built.
function(lzwd_list_sources target)
  if(CMAKE_UNITY_BUILD)
    return()
  endif()
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "TARGET_OBJECTS|cmake_pch")
  add_library(${target}_sources OBJECT EXCLUDE_FROM_ALL ${sources})
  foreach(property IN ITEMS COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES LINK_LIBRARIES)
    get_target_property(value ${target} ${property})
    if(value)
      set_target_properties(${target}_sources PROPERTIES ${property} "${value}")
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()

# Each shared library adds to the start of every command, so the server takes the static ones where they exist.
if(LZWD_SERVER)
  set(LZWD_PREFER_STATIC deflate xxhash z)
endif()
# The build starts with the targets that come first. The server's units take longest, and the codec's short ones then
# keep every core busy to the end.
if(LZWD_SERVER)
  add_subdirectory(server)
endif()
if(LZWD_SERVER OR LZWD_FUZZ)
  add_subdirectory(proto)
endif()
add_subdirectory(codec)
# Only the code under test guides the fuzzers. Tracing what makes their samples would take most of their time.
if(LZWD_FUZZ)
  target_compile_options(lzwd_codec PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(lzwd_proto PRIVATE -fsanitize=fuzzer-no-link)
endif()
if(LZWD_PYTHON)
  add_subdirectory(codec/python)
endif()
if(LZWD_SERVER)
  include(server/package/package.cmake)
endif()
if(LZWD_TESTS OR LZWD_BENCH OR LZWD_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
