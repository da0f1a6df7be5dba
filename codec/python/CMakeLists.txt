find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

add_library(lzwd_python MODULE native.cpp)
lzwd_source_target(lzwd_python)
set_target_properties(lzwd_python PROPERTIES PREFIX "" OUTPUT_NAME _native SUFFIX .abi3.so CXX_VISIBILITY_PRESET hidden
  DISABLE_PRECOMPILE_HEADERS ON UNITY_BUILD OFF)
target_compile_definitions(lzwd_python PRIVATE Py_LIMITED_API=0x030B0000)
target_link_libraries(lzwd_python PRIVATE lzwd::codec Python3::Module)
# Other modules in the process may hold other versions of zlib or zstd, and must not get ours.
target_link_options(lzwd_python PRIVATE LINKER:--exclude-libs,ALL)

install(TARGETS lzwd_python LIBRARY DESTINATION lzwd COMPONENT python EXCLUDE_FROM_ALL)
if(LZWD_WHEEL_LICENCES)
  install(DIRECTORY ${LZWD_WHEEL_LICENCES}/ DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT python)
endif()
