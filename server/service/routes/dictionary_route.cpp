#include "server/service/routes/dictionary_route.hpp"

#include "codec/core/stats.hpp"
#include "proto/common/text.hpp"
#include "proto/reply/catalog.hpp"

namespace lzwd {
namespace {

// It is shared, because the connection may end first.
struct FolderAnswer {
  Dictionaries found;
  std::optional<Problem> failure;
  bool is_pending = false;
  std::atomic<bool> done = false;
};

bool has_tag(std::string_view if_none_match, std::string_view tag) {
  return if_none_match == "*" || if_none_match.find(tag) != std::string_view::npos;
}

}  // namespace

Async<Dictionaries> look_in_folder(Exchange& exchange, const DictionaryLookup& look) {
  Service& service = exchange.service;
  if (service.settings.dictionary_dir.empty()) co_return look(service.dictionaries);
  const Clock::time_point end =
      Clock::now() + std::max<Duration>(service.settings.queue_timeout, std::chrono::seconds(5));
  while (service.folder_reads.queue_depth() < service.settings.max_connections) {
    const auto answer = std::make_shared<FolderAnswer>();
    service.folder_reads.post({[answer, look, &service, wake = exchange.channel.waker()] {
      try {
        answer->found = look(service.dictionaries);
      } catch (const DictionaryPending&) {
        answer->is_pending = true;
      } catch (const std::exception& failure) {
        answer->failure = Problem::from(failure);
      }
      answer->done = true;
      wake();
    }});
    while (!answer->done && Clock::now() < end) co_await exchange.channel.wait(false);
    if (!answer->done) break;
    if (answer->failure) throw Problem::from(*answer->failure);
    if (!answer->is_pending) co_return std::move(answer->found);
    if (Clock::now() >= end) throw DictionaryPending();
    co_await exchange.channel.wait(false);
  }
  throw Problem(Problem::overloaded, "The dictionary folder does not answer (--dictionary-dir). Try again shortly.");
}

Async<> serve_dictionary(Exchange& exchange, const std::optional<std::string>& name_or_id) {
  const DictionaryLookup look = [name_or_id](DictionaryFolder& folder) {
    return name_or_id ? Dictionaries{folder.with_name_or_id(*name_or_id)} : folder.all();
  };
  const Dictionaries all = co_await look_in_folder(exchange, look);
  if (!name_or_id) co_return exchange.reply.send(200, json_type, as_bytes(dictionaries_document(all)));
  const SharedDictionary& found = all.at(0);
  if (!found)
    throw Problem(Problem::not_found, "There is no dictionary " + in_quotes(*name_or_id) + ". See /dictionaries.");
  const ByteView bytes = found->bytes.view();
  const std::string tag = '"' + std::to_string(found->id) + '-' + crc_in_hex(update_crc32(0, bytes)) + '"';
  if (has_tag(exchange.request.head().if_none_match, tag)) {
    exchange.reply.add_field("ETag", tag);
    co_return exchange.reply.send(304, bytes_type, {});
  }

  // The reply is a copy, which a slow reader could hold for long.
  MemoryBudget::Lease lease(exchange.service.budget);
  const bool has_room = lease.try_add(bytes.size(), Ceiling::needed);
  if (!has_room) MemoryBudget::refuse();
  exchange.channel.hold_memory();
  exchange.reply.add_field("ETag", tag);
  exchange.reply.send(200, bytes_type, bytes);
  co_await exchange.channel.flush_all();
}

}  // namespace lzwd
