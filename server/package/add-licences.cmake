# CPack runs this once it has gathered the package's files.
execute_process(COMMAND ${CMAKE_CURRENT_LIST_DIR}/gather-licences ${CPACK_TEMPORARY_DIRECTORY}/usr/share/doc/lzwd/licences
  COMMAND_ERROR_IS_FATAL ANY)
