#include "server/service/http/target.hpp"

#include <boost/url/parse.hpp>
#include <boost/url/url_view.hpp>

#include "proto/common/problem.hpp"

namespace lzwd {

Target parse_target(std::string_view text) {
  const auto url = text.starts_with('/') ? boost::urls::parse_origin_form(text) : boost::urls::parse_absolute_uri(text);
  if (!url) throw Problem(Problem::bad_request, "The URL is malformed. Percent-encode its special characters.");
  Target target{std::string(url->encoded_path()), {}};
  for (const boost::urls::param& given : url->params()) {
    if (given.has_value || !given.key.empty()) target.query.push_back({given.key, given.value});
  }
  return target;
}

}  // namespace lzwd
