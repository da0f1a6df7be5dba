include(${CMAKE_CURRENT_LIST_DIR}/lzwd-dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/lzwd-targets.cmake)
