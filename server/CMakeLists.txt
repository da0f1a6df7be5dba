find_package(Boost 1.81 CONFIG)
find_library(LZWD_BOOST_URL_LIBRARY NAMES libboost_url.a boost_url)
if(NOT Boost_FOUND OR NOT LZWD_BOOST_URL_LIBRARY)
  message(FATAL_ERROR "lzwd needs Boost 1.81 or later, with Boost.URL. Where that is hard to get, use the image: "
                      "docker build -t lzwd .")
endif()
find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)

file(GLOB playground CONFIGURE_DEPENDS playground/*)
add_custom_command(OUTPUT embedded_files.cpp
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION} -DOUTPUT=embedded_files.cpp
          -P ${CMAKE_CURRENT_SOURCE_DIR}/service/routes/embed.cmake
  DEPENDS service/routes/embed.cmake ${playground} ${PROJECT_SOURCE_DIR}/proto/openapi.json VERBATIM)

# In a target of its own, because a target with a generated file waits until the libraries that it links are built.
add_library(lzwd_embedded OBJECT embedded_files.cpp)
target_include_directories(lzwd_embedded PRIVATE ${lzwd_include_root})
set_target_properties(lzwd_embedded PROPERTIES UNITY_BUILD OFF)

# Asio takes longer to compile than all of the files that use it do, so they share one translation unit. So do the users
# of fmt, and of CLI11.
set(asio cli/healthcheck.cpp service/server.cpp service/connection.cpp service/io_thread.cpp service/http/channel.cpp
  service/http/listener.cpp service/routes/admission.cpp service/routes/codec_route.cpp
  service/routes/dictionary_route.cpp service/routes/metrics_route.cpp service/routes/result_reply.cpp)
set(fmt cli/work/console.cpp service/telemetry/log.cpp service/telemetry/metrics.cpp)
set(cli11 cli/explain_command.cpp cli/flags/command_line.cpp cli/flags/flags.cpp cli/verify/verify_flags.cpp
  config/settings.cpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cli/*.cpp config/*.cpp service/*.cpp
  system/*.cpp)
add_library(lzwd_server STATIC ${sources} $<TARGET_OBJECTS:lzwd_embedded>)

lzwd_leave_unoptimised_under_sanitizer(lzwd_server)
# gcc warns of Asio's fences, which TSan does not need.
target_compile_options(lzwd_server PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
target_link_libraries(lzwd_server PUBLIC lzwd_proto Threads::Threads
  PRIVATE Boost::headers ${LZWD_BOOST_URL_LIBRARY} CLI11::CLI11)
target_compile_definitions(lzwd_server PRIVATE LZWD_VERSION="${PROJECT_VERSION}")
# Debian has no static spdlog or fmt, so both are compiled from their headers.
target_compile_definitions(lzwd_server PRIVATE FMT_HEADER_ONLY)
target_include_directories(lzwd_server SYSTEM PRIVATE $<TARGET_PROPERTY:spdlog::spdlog,INTERFACE_INCLUDE_DIRECTORIES>)
get_target_property(spdlog_definitions spdlog::spdlog INTERFACE_COMPILE_DEFINITIONS)
if(SPDLOG_FMT_EXTERNAL IN_LIST spdlog_definitions)
  target_compile_definitions(lzwd_server PRIVATE SPDLOG_FMT_EXTERNAL)
endif()

lzwd_source_target(lzwd_server)
lzwd_list_sources(lzwd_server)
foreach(group IN ITEMS asio fmt cli11)
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()

add_executable(lzwd main.cpp)
lzwd_source_target(lzwd)
target_link_libraries(lzwd PRIVATE lzwd_server)
if(LZWD_STATIC)
  target_link_options(lzwd PRIVATE -static)
elseif(NOT LZWD_SANITIZE)
  target_link_options(lzwd PRIVATE -static-libstdc++ -static-libgcc -Wl,--as-needed,--gc-sections)
endif()
set_target_properties(lzwd PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS lzwd)
install(FILES package/lzwd.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
