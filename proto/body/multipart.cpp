#include "proto/body/multipart.hpp"

#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"
#include "proto/request/codec_request.hpp"
#include "proto/request/media_type.hpp"

namespace lzwd {
namespace {

[[noreturn]] void reject_malformed(const std::string& why) {
  throw Problem(Problem::bad_request, "The multipart body " + why + ". Send the file with curl -F file=@NAME.");
}

[[noreturn]] void reject_form(const std::string& why) {
  throw Problem(Problem::unsupported_body, "The form " + why + ". Send one file, as with curl -F file=@NAME.");
}

struct Part {
  bool is_file = false;
  std::optional<std::string> filename;
};

Part read_part(std::string_view header, Operation operation) {
  Part part;
  std::string field;
  bool nested = false;
  while (!header.empty()) {
    std::string_view value = take_until(header, '\n');
    const std::string_view name = take_until(value, ':');
    if (same_ignoring_case(name, "Content-Transfer-Encoding") &&
        (has_type(value, "base64") || has_type(value, "quoted-printable"))) {
      reject_form("has a part with a Content-Transfer-Encoding");
    }
    nested = nested || (same_ignoring_case(name, "Content-Type") && has_type(value, "multipart/mixed"));
    if (!same_ignoring_case(name, "Content-Disposition")) continue;
    field = parameter_of(value, "name").value_or("");
    part.filename = filename_in(value);
  }
  if (nested && !part.filename) reject_form("has several files in one field");
  part.is_file = field == "file" || part.filename;
  // /convert takes the options of both /compress and /decompress.
  for (const std::string_view option : option_names(works_on_streams(operation) ? Operation::convert : operation)) {
    if (part.is_file || !same_ignoring_case(field, option)) continue;
    throw Problem(Problem::bad_option,
                  "The option " + in_quotes(field) + " came as a form field. Put it in the query string.");
  }
  return part;
}

}  // namespace

// The first delimiter may lack the line end that begins the others, so one is supplied.
MultipartReader::MultipartReader(const std::string& boundary, Operation operation)
    : operation_(operation),
      delimiter_("\r\n--" + boundary),
      window_(as_bytes("\r\n")),
      unread_(as_text(window_.view())) {}

Step MultipartReader::step(ByteView& input, bool last) {
  ByteView output;
  bool moved = false;
  if (state_ == State::after_delimiter) {
    moved = read_delimiter_end();
  } else if (state_ == State::part_header) {
    moved = read_part_header();
  } else if (state_ == State::epilogue) {
    input = {};
  } else {
    moved = read_content(output);
  }
  if (moved) return {output, Step::Next::call_again};
  if (!input.empty()) {
    window_.drop_front(window_.size() - unread_.size());
    window_.fill_from(input, step_bytes);
    unread_ = as_text(window_.view());
    return {{}, Step::Next::call_again};
  }
  if (!last) return {{}, Step::Next::needs_input};
  if (state_ != State::epilogue) reject_malformed("ends before its closing boundary");
  return {{}, Step::Next::done};
}

bool MultipartReader::read_content(ByteView& output) {
  const void* const found = memmem(unread_.data(), unread_.size(), delimiter_.data(), delimiter_.size());
  const std::size_t size = found != nullptr ? static_cast<std::size_t>(static_cast<const char*>(found) - unread_.data())
                                            : unread_.size() - std::min(unread_.size(), delimiter_.size() - 1);
  if (state_ == State::file) output = as_bytes(unread_.substr(0, size));
  unread_.remove_prefix(size);
  if (found == nullptr) return size != 0;
  unread_.remove_prefix(delimiter_.size());
  state_ = State::after_delimiter;
  return true;
}

bool MultipartReader::read_delimiter_end() {
  unread_.remove_prefix(std::min(unread_.find_first_not_of(" \t"), unread_.size()));
  if (unread_.size() < 2) return false;
  if (unread_.starts_with("--")) {
    if (files_ == 0) reject_form("has no file");
    state_ = State::epilogue;
  } else if (unread_.starts_with("\r\n")) {
    state_ = State::part_header;
  } else {
    reject_malformed("has its boundary inside a part");
  }
  return true;
}

bool MultipartReader::read_part_header() {
  constexpr std::string_view blank_line = "\r\n\r\n";
  const std::string_view start = unread_.substr(0, max_part_header);
  const std::size_t size = std::min(start.find(blank_line), start.find(delimiter_));
  if (size == std::string_view::npos) {
    if (unread_.size() >= max_part_header) reject_malformed("has a part whose header is over 16 KiB");
    return false;
  }
  // An empty part may leave out the blank line, or share its line end with the delimiter.
  std::size_t content_at = size;
  for (; content_at < size + blank_line.size(); content_at += 2) {
    if (unread_.size() < content_at + delimiter_.size()) return false;
    if (unread_.substr(content_at).starts_with(delimiter_)) break;
  }
  if (unread_.size() < content_at + delimiter_.size()) return false;
  const Part part = read_part(unread_.substr(0, size), operation_);
  unread_.remove_prefix(content_at);
  // A browser sends a file input with nothing chosen as an empty part with an empty name.
  const bool file = part.is_file && !(part.filename == "" && unread_.starts_with(delimiter_));
  if (file) ++files_;
  if (files_ > 1 && operation_ != Operation::train) reject_form("has more than one file");
  if (file && files_ == 1) filename_ = part.filename.value_or("");
  state_ = file ? State::file : State::skipping;
  return true;
}

}  // namespace lzwd
