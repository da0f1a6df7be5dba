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
          -P ${CMAKE_CURRENT_SOURCE_DIR}/http/embed.cmake
  DEPENDS http/embed.cmake ${playground} ${PROJECT_SOURCE_DIR}/proto/openapi.json VERBATIM)

# In a target of its own, because a target with a generated file waits until the libraries that it links are built.
add_library(lzwd_embedded OBJECT embedded_files.cpp)
target_include_directories(lzwd_embedded PRIVATE ${PROJECT_SOURCE_DIR})
set_target_properties(lzwd_embedded PROPERTIES UNITY_BUILD OFF)

# Asio takes longer to compile than all of the files that use it do, so they share one translation unit. So do the users
# of fmt, and of CLI11.
set(asio commands/healthcheck.cpp server.cpp http/admission.cpp http/dictionary_route.cpp http/channel.cpp
  http/codec_route.cpp http/connection.cpp http/io_thread.cpp http/listener.cpp http/metrics_route.cpp
  http/result_reply.cpp)
set(fmt commands/console.cpp telemetry/log.cpp telemetry/metrics.cpp)
set(cli11 commands/command_line.cpp commands/explain_command.cpp commands/flags.cpp commands/verify_flags.cpp
  config/settings.cpp)

file(GLOB commands CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} commands/*.cpp files/*.cpp config/settings.cpp)
list(REMOVE_ITEM commands ${asio} ${fmt})
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp server.cpp)
list(REMOVE_ITEM sources ${commands})
add_library(lzwd_server STATIC ${sources} $<TARGET_OBJECTS:lzwd_commands> $<TARGET_OBJECTS:lzwd_embedded>)
add_library(lzwd_commands OBJECT ${commands})
lzwd_optimise_less(lzwd_server 2)
lzwd_optimise_less(lzwd_commands 1)

# gcc warns of Asio's fences, which TSan does not need.
target_compile_options(lzwd_server PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
target_link_libraries(lzwd_server PRIVATE Boost::headers ${LZWD_BOOST_URL_LIBRARY})
target_link_libraries(lzwd_commands PRIVATE CLI11::CLI11)
# Debian has no static spdlog or fmt, so both are compiled from their headers.
target_compile_definitions(lzwd_server PRIVATE FMT_HEADER_ONLY)
target_include_directories(lzwd_server SYSTEM PRIVATE $<TARGET_PROPERTY:spdlog::spdlog,INTERFACE_INCLUDE_DIRECTORIES>)
get_target_property(spdlog_definitions spdlog::spdlog INTERFACE_COMPILE_DEFINITIONS)
if(SPDLOG_FMT_EXTERNAL IN_LIST spdlog_definitions)
  target_compile_definitions(lzwd_server PRIVATE SPDLOG_FMT_EXTERNAL)
endif()

foreach(target IN ITEMS lzwd_server lzwd_commands)
  lzwd_source_target(${target})
  target_compile_definitions(${target} PRIVATE LZWD_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${target} PUBLIC lzwd_proto Threads::Threads)
  lzwd_list_sources(${target})
endforeach()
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
