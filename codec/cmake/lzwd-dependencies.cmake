# The libraries that the codec links, for this build and for find_package(lzwd).
foreach(lzwd_pair IN ITEMS deflate:libdeflate.h xxhash:xxhash.h z:zlib.h zstd:zstd.h ${lzwd_optional_libraries})
  string(REPLACE ":" ";" lzwd_pair ${lzwd_pair})
  list(GET lzwd_pair 0 lzwd_name)
  list(GET lzwd_pair 1 lzwd_header)
  if(NOT TARGET lzwd::${lzwd_name})
    set(lzwd_files ${lzwd_name})
    if(";${LZWD_PREFER_STATIC};" MATCHES ";${lzwd_name};")
      list(PREPEND lzwd_files lib${lzwd_name}.a)
    endif()
    find_library(LZWD_${lzwd_name}_LIBRARY NAMES ${lzwd_files} REQUIRED)
    find_path(LZWD_${lzwd_name}_INCLUDE ${lzwd_header} REQUIRED)
    add_library(lzwd::${lzwd_name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(lzwd::${lzwd_name} PROPERTIES
      IMPORTED_LOCATION ${LZWD_${lzwd_name}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${LZWD_${lzwd_name}_INCLUDE})
  endif()
endforeach()
