find_package(nlohmann_json 3.11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(lzwd_proto STATIC ${sources})
lzwd_source_target(lzwd_proto)
target_link_libraries(lzwd_proto PUBLIC lzwd::codec PRIVATE nlohmann_json::nlohmann_json)
lzwd_leave_unoptimised_under_sanitizer(lzwd_proto)
lzwd_list_sources(lzwd_proto)

# These share one translation unit, so that nlohmann's header is read once for them all.
file(GLOB json CONFIGURE_DEPENDS explain/*.cpp reply/catalog.cpp reply/run_line.cpp)
set_source_files_properties(${json} PROPERTIES UNITY_GROUP json)
