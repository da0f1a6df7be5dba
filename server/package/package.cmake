# `cpack -G DEB`: the server, its systemd unit and the codec library.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lzwd project")
set(CPACK_PACKAGE_DESCRIPTION "A service that reads and writes Unix .Z, TIFF, PDF and GIF LZW, LZ4, gzip and zstd.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libdeflate-dev, libxxhash-dev, libzstd-dev, zlib1g-dev")  # To link the library.
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/postinst ${CMAKE_CURRENT_LIST_DIR}/prerm)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/lzwd.service DESTINATION lib/systemd/system)
include(CPack)
