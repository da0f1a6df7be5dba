#pragma once

#include "server/service/http/channel.hpp"
#include "server/service/http/reply.hpp"
#include "server/service/routes/service.hpp"

namespace lzwd {

// One request and its reply.
struct Exchange {
  Exchange(Service& shared, Channel& client, RequestReader& reader)
      : service(shared), channel(client), request(reader) {}

  Service& service;
  Channel& channel;
  RequestReader& request;
  Clock::time_point start = Clock::now();
  RequestRecord record;
  Reply reply{channel, request, record};
};

}  // namespace lzwd
