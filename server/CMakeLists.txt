find_package(Boost 1.81 CONFIG REQUIRED COMPONENTS url)
find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
# Not its CMake package, which insists on the HTTP client and server that go with the other components.
find_library(LZWD_PROMETHEUS_LIBRARY prometheus-cpp-core REQUIRED)
find_path(LZWD_PROMETHEUS_INCLUDE prometheus/registry.h REQUIRED)

file(GLOB playground CONFIGURE_DEPENDS playground/*)
add_custom_command(OUTPUT embedded_files.cpp
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=embedded_files.cpp
          -P ${CMAKE_CURRENT_SOURCE_DIR}/http/embed.cmake
  DEPENDS http/embed.cmake ${playground} ${PROJECT_SOURCE_DIR}/proto/openapi.json VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
add_library(lzwd_server STATIC ${sources} embedded_files.cpp server.cpp service.cpp)
lzwd_source_target(lzwd_server)
# Asio takes longer to compile than all of these do, so they share one translation unit. So does CLI11.
set_target_properties(lzwd_server PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(commands/healthcheck.cpp server.cpp http/channel.cpp http/codec_route.cpp
  http/connection.cpp http/io_thread.cpp http/listener.cpp http/metrics_route.cpp http/result_reply.cpp
  PROPERTIES UNITY_GROUP asio)
set_source_files_properties(commands/command_line.cpp config/settings.cpp PROPERTIES UNITY_GROUP cli11)
# gcc then takes them for headers. It also warns of Asio's fences, which TSan does not need.
target_compile_options(lzwd_server PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage -Wno-tsan>)
target_compile_definitions(lzwd_server PRIVATE LZWD_VERSION="${PROJECT_VERSION}")
target_include_directories(lzwd_server SYSTEM PRIVATE ${LZWD_PROMETHEUS_INCLUDE})
target_link_libraries(lzwd_server PUBLIC lzwd_proto Threads::Threads
  PRIVATE Boost::url CLI11::CLI11 spdlog::spdlog ${LZWD_PROMETHEUS_LIBRARY})

add_executable(lzwd main.cpp)
lzwd_source_target(lzwd)
target_link_libraries(lzwd PRIVATE lzwd_server)
set_target_properties(lzwd PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS lzwd)
install(FILES package/lzwd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
