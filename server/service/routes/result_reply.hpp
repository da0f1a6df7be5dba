// The replies of the codec routes, in each response mode.
#pragma once

#include "server/service/jobs/small_job.hpp"
#include "server/service/routes/exchange.hpp"

namespace lzwd {

void send_small_result(Exchange& exchange, const CodecRequest& work, SmallResult result);

// `result` is null for response=metadata.
[[nodiscard]] Async<> send_spooled_result(Exchange& exchange, const CodecRequest& work, const Outcome& outcome,
                                          std::shared_ptr<Spool> result);

void begin_stream(Exchange& exchange, const std::string& disposition);
void end_stream(Exchange& exchange, const CodecRequest& work, const Outcome& outcome);

}  // namespace lzwd
