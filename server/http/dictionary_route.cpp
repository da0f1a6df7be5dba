#include "server/http/dictionary_route.hpp"

#include "codec/core/stats.hpp"
#include "proto/common/text.hpp"

namespace lzwd {

Async<> once_dictionary_settles(Exchange& exchange, const std::function<void()>& look) {
  const Clock::time_point end =
      Clock::now() + std::max<Duration>(exchange.service.settings.queue_timeout, std::chrono::seconds(5));
  while (true) {
    try {
      look();
      co_return;
    } catch (const DictionaryPending&) {
      if (Clock::now() >= end) throw;
    }
    co_await exchange.channel.wait(false);
  }
}

Async<> serve_dictionary(Exchange& exchange, const std::string& name_or_id) {
  SharedDictionary found;
  const std::function<void()> look = [&] { found = exchange.service.dictionaries.with_name_or_id(name_or_id); };
  co_await once_dictionary_settles(exchange, look);
  if (!found)
    throw Problem(Problem::not_found, "There is no dictionary " + in_quotes(name_or_id) + ". See /dictionaries.");

  // The reply is a copy, which a slow reader could hold for long.
  const ByteView bytes = found->bytes.view();
  MemoryBudget::Lease lease(exchange.service.budget);
  if (!lease.try_add(bytes.size(), Ceiling::needed)) MemoryBudget::refuse();
  exchange.channel.hold_memory();
  exchange.reply.add_field("ETag", '"' + std::to_string(found->id) + '-' + crc_in_hex(update_crc32(0, bytes)) + '"');
  exchange.reply.send(200, bytes_type, bytes);
  co_await exchange.channel.flush_all();
}

}  // namespace lzwd
