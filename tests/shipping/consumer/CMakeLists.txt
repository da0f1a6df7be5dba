# A program that uses the codec library: from the git URL in FROM_GIT if that is set, and else installed.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

if(FROM_GIT)
  include(FetchContent)
  FetchContent_Declare(lzwd GIT_REPOSITORY ${FROM_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(lzwd)
else()
  find_package(lzwd 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE lzwd::codec)
