find_package(nlohmann_json 3.11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(lzwd_proto STATIC ${sources})
lzwd_source_target(lzwd_proto <charconv> <chrono>)
target_link_libraries(lzwd_proto PUBLIC lzwd::codec PRIVATE nlohmann_json::nlohmann_json)
lzwd_optimise_less(lzwd_proto)
lzwd_list_sources(lzwd_proto)
