find_package(nlohmann_json 3.11 REQUIRED)

add_library(lzwd_proto STATIC
  base64.cpp catalog.cpp envelope.cpp intake.cpp json_object.cpp media_type.cpp metadata.cpp multipart.cpp order.cpp
  problem.cpp unpacker.cpp
  explain/answer.cpp explain/explainer.cpp explain/question.cpp explain/utf8.cpp)
lzwd_source_target(lzwd_proto)
target_link_libraries(lzwd_proto PUBLIC lzwd::codec PRIVATE nlohmann_json::nlohmann_json)
