# `cpack -G DEB`: the server, its systemd unit and the codec library.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lzwd project")
set(CPACK_PACKAGE_DESCRIPTION "A service that reads and writes Unix .Z, TIFF, PDF and GIF LZW, LZ4, gzip and zstd.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# To link the library. ISA-L's is a dependency, so that a program which built against release 0.1.0 still does.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libdeflate-dev, libxxhash-dev, libzstd-dev, zlib1g-dev")
# lzwd opens libzstd only when it needs it, so dpkg-shlibdeps cannot see that.
set(CPACK_DEBIAN_PACKAGE_DEPENDS libzstd1)
if(LZWD_ISAL)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libisal-dev")
endif()
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/postinst ${CMAKE_CURRENT_LIST_DIR}/prerm)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/lzwd.service DESTINATION lib/systemd/system)
include(CPack)
