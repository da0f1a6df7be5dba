# Writes OUTPUT, the source that defines what embedded_files.hpp declares. Run with -P, ROOT and VERSION.
cmake_minimum_required(VERSION 3.22)
set(type.html "text/html; charset=utf-8")
set(type.css "text/css; charset=utf-8")
set(type.js "text/javascript; charset=utf-8")
set(type.svg "image/svg+xml")

set(source "#include \"server/service/routes/embedded_files.hpp\"\nnamespace lzwd {\nconstexpr EmbeddedFile files[]{\n")
file(GLOB paths ${ROOT}/server/playground/*.html ${ROOT}/server/playground/*.css ${ROOT}/server/playground/*.js
     ${ROOT}/server/playground/*.svg)
foreach(path IN LISTS paths)
  cmake_path(GET path FILENAME name)
  cmake_path(GET path EXTENSION LAST_ONLY extension)
  file(READ ${path} content)
  string(APPEND source "{\"${name}\", \"${type${extension}}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(READ ${ROOT}/proto/openapi.json content)
string(REPLACE @VERSION@ ${VERSION} content "${content}")
string(APPEND source "};\nconstexpr std::span<const EmbeddedFile> playground_files = files;\n"
       "constexpr std::string_view openapi_document = R\"embedded(${content})embedded\";\n}\n")
file(WRITE ${OUTPUT} "${source}")
