#pragma once

#include "server/http/channel.hpp"
#include "server/http/reply.hpp"
#include "server/service.hpp"

namespace lzwd {

// One request and its reply.
struct Exchange {
  Service& service;
  Channel& channel;
  RequestReader& request;
  RequestRecord record{};
  Reply reply{channel, request, record};
};

}  // namespace lzwd
