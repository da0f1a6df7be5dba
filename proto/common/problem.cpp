#include "proto/common/problem.hpp"

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "codec/core/coder.hpp"
#include "codec/textbook/symbols.hpp"
#include "proto/common/text.hpp"

namespace lzwd {
namespace {

Problem::Kind kind_of(const Error& error) {
  switch (error.kind()) {
    case Error::Kind::bad_option:
      return Problem::bad_option;
    case Error::Kind::wrong_format:
      return Problem::wrong_format;
    case Error::Kind::corrupt:
      return Problem::corrupt_data;
    case Error::Kind::truncated:
      return Problem::truncated_data;
    case Error::Kind::size_mismatch:
      return Problem::size_mismatch;
    case Error::Kind::checksum_mismatch:
      return Problem::checksum_mismatch;
    case Error::Kind::not_encodable:
      return Problem::not_encodable;
    case Error::Kind::too_large:
      return Problem::too_large;
    case Error::Kind::unsupported_file:
      return Problem::unsupported_file;
  }
  return Problem::internal_error;
}

}  // namespace

std::string in_http_words(const Term& term) {
  if (term.kind == Term::Kind::operation) return "/" + term.name;
  if (term.kind == Term::Kind::option && term.name == "max_output")
    return in_library_words(term) + ", up to the server's " + flag_for(term.name);
  if (term.kind == Term::Kind::setting) return flag_for(term.name);
  return term.kind == Term::Kind::service_text ? term.name : in_library_words(term);
}

Problem Problem::from(const std::exception& failure) {
  if (const auto* problem = dynamic_cast<const Problem*>(&failure)) {
    Problem copy(problem->kind_, problem->message);
    copy.position_ = problem->position_;
    return copy;
  }
  if (const auto* error = dynamic_cast<const Error*>(&failure)) {
    Problem problem(kind_of(*error), message_of(*error));
    if (const auto* item = dynamic_cast<const textbook::ItemError*>(error)) problem.position_ = item->position;
    return problem;
  }
  if (dynamic_cast<const std::bad_alloc*>(&failure) != nullptr) {
    const bool or_threads = dynamic_cast<const NoMemoryOrThreads*>(&failure) != nullptr;
    const std::string lack =
        or_threads ? "The system cannot start more threads, or has too little memory." : "There is not enough memory.";
    return {overloaded, lack + service_text(" Try again shortly.")};
  }
  return {internal_error, service_text("The work failed: ") + failure.what()};
}

void Problem::describe(JsonObject json) const {
  json.text("title", reason_phrase(status())).number("status", status()).text("code", code()).text("detail", what());
  if (position_) json.number("position", *position_);
  json.close();
}

std::string Problem::document() const {
  std::string out;
  describe(JsonObject(out));
  return out + '\n';
}

std::string_view reason_phrase(unsigned status) {
  using Row = std::pair<unsigned, std::string_view>;
  constexpr std::array phrases{Row{200, "OK"},
                               Row{304, "Not Modified"},
                               Row{400, "Bad Request"},
                               Row{401, "Unauthorized"},
                               Row{404, "Not Found"},
                               Row{405, "Method Not Allowed"},
                               Row{408, "Request Timeout"},
                               Row{413, "Content Too Large"},
                               Row{415, "Unsupported Media Type"},
                               Row{422, "Unprocessable Content"},
                               Row{431, "Request Header Fields Too Large"},
                               Row{503, "Service Unavailable"},
                               Row{507, "Insufficient Storage"}};
  const auto* const found = std::ranges::find(phrases, status, &Row::first);
  return found == phrases.end() ? "Internal Server Error" : found->second;
}

}  // namespace lzwd
