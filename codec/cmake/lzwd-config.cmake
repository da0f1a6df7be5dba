set(lzwd_optional_libraries @lzwd_optional_libraries@)
include(${CMAKE_CURRENT_LIST_DIR}/lzwd-dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/lzwd-targets.cmake)
