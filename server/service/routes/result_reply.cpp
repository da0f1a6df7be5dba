#include "server/service/routes/result_reply.hpp"

#include <sys/sendfile.h>

#include "server/service/routes/on_worker.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

constexpr std::string_view metadata_field = "Compression-Metadata";

const StreamReport& report_of(const Outcome& outcome) {
  if (outcome.file) return outcome.file->samples;
  return outcome.training ? outcome.training->with_dictionary : outcome.last()->report;
}

std::string describe(Exchange& exchange, const CodecRequest& work, const Outcome& outcome) {
  RequestRecord& record = exchange.record;
  const StreamReport& report = report_of(outcome);
  record.format = outcome.file ? outcome.file->container : info_of(report.format).name;
  record.original_bytes = report.stats.original_bytes;
  record.compressed_bytes = report.stats.compressed_bytes;
  if (!outcome.training) record.dictionary = report.details.dictionary;
  if (record.dictionary.empty() && outcome.decoded) record.dictionary = outcome.decoded->report.details.dictionary;
  return metadata_document(work.operation, outcome);
}

void name_result(Reply& reply, const std::string& disposition) {
  if (!disposition.empty()) reply.add_field("Content-Disposition", disposition);
}

// The body is `start` and then `more_bytes`, both already in base64 for response=json, and then end_body().
void begin_body(Exchange& exchange, const CodecRequest& work, const Outcome& outcome, ByteView start,
                std::uint64_t more_bytes) {
  Reply& reply = exchange.reply;
  if (work.operation == Operation::explain) {
    reply.begin(200, json_type, start, more_bytes);
    return;
  }
  name_result(reply, outcome.disposition);
  std::string metadata = describe(exchange, work, outcome);
  if (work.mode == ResponseMode::metadata) {
    reply.send(200, json_type, as_bytes(metadata + '\n'));
  } else if (work.mode == ResponseMode::json) {
    const std::string opening = json_document_opening(std::move(metadata)).append(as_text(start));
    reply.begin(200, json_type, as_bytes(opening), more_bytes + json_document_closing.size());
  } else if (work.is_chunked) {
    reply.add_field(metadata_field, metadata);  // Some proxies drop a trailer.
    reply.begin_chunked(bytes_type, metadata_field);
    reply.begin_chunk(start, more_bytes);
  } else {
    reply.add_field(metadata_field, metadata);
    reply.begin(200, bytes_type, start, more_bytes);
  }
}

void end_body(Exchange& exchange, const CodecRequest& work, const Outcome& outcome) {
  if (work.is_chunked) end_stream(exchange, work, outcome);
  if (work.mode == ResponseMode::json) exchange.channel.send(Buffer(as_bytes(json_document_closing)));
}

// One call of sendfile at a time, on a worker because it may wait for the disk. It never waits for the socket.
// The last byte is left to the I/O thread, so that a client never has a whole reply that the metrics lack.
struct FileTransfer {
  FileTransfer(std::shared_ptr<SpoolFile> from, int to)
      : file(std::move(from)), socket(to), offset(static_cast<off_t>(file->start())) {}

  void send_some() {
    const std::lock_guard lock(socket_mutex);
    if (socket < 0) return;
    const std::uint64_t end = file->start() + file->size() - 1;
    const std::size_t wanted = std::min<std::uint64_t>(end - static_cast<std::uint64_t>(offset), 4 * MiB);
    const ssize_t count = sendfile(socket, file->descriptor(), &offset, wanted);
    failed = (count == 0 && wanted != 0) || (count < 0 && errno != EAGAIN && errno != EINTR);
    sent = static_cast<std::size_t>(std::max<ssize_t>(count, 0));
    blocked = sent < wanted;
    done = std::cmp_equal(offset, end);
    if (!done) return;
    const bool has_last_byte = read_at(file->descriptor(), end, last_byte);
    if (!has_last_byte) failed = true;
  }

  std::shared_ptr<SpoolFile> file;
  std::mutex socket_mutex;
  int socket;
  off_t offset;
  std::size_t sent = 0;
  bool blocked = false;
  bool failed = false;
  bool done = false;
  std::array<std::uint8_t, 1> last_byte{};
};

// Keeps a worker from writing to a descriptor that has been closed, and perhaps reused.
struct TransferGuard {
  ~TransferGuard() {
    const std::lock_guard lock(transfer.socket_mutex);
    transfer.socket = -1;
  }

  FileTransfer& transfer;
};

Async<> send_file(Exchange& exchange, const std::shared_ptr<SpoolFile>& file) {
  if (file->size() == 0) co_return;
  Channel& channel = exchange.channel;
  const auto transfer = std::make_shared<FileTransfer>(file, channel.descriptor());
  const TransferGuard guard{*transfer};
  const std::function<void()> task = [transfer] { transfer->send_some(); };
  while (!transfer->done) {
    if (channel.output_blocked()) co_await channel.wait(false);
    channel.note_written(0, false);
    co_await on_worker(exchange, task);
    if (transfer->failed) throw ClientGone();
    channel.note_written(transfer->sent, transfer->blocked);
  }
  channel.send(Buffer(transfer->last_byte));
}

}  // namespace

void send_small_result(Exchange& exchange, const CodecRequest& work, SmallResult result) {
  begin_body(exchange, work, result.outcome, result.bytes.view(), 0);
  end_body(exchange, work, result.outcome);
}

Async<> send_spooled_result(Exchange& exchange, const CodecRequest& work, const Outcome& outcome,
                            std::shared_ptr<Spool> result) {
  begin_body(exchange, work, outcome, {}, result != nullptr ? result->size() : 0);
  if (result == nullptr) co_return;
  Channel& channel = exchange.channel;
  while (true) {
    for (Buffer& chunk : result->take_chunks()) channel.send(std::move(chunk));
    if (!result->has_chunks() && !result->file()) end_body(exchange, work, outcome);
    while (!channel.flush()) {
      if (!channel.output_blocked()) channel.wake();
      co_await channel.wait(false);
      if (result->has_loan() && channel.must_give_back()) co_await give_back(exchange, result);
    }
    if (!result->has_chunks()) break;
    channel.wake();
    co_await channel.wait(false);  // This lets other connections run.
  }
  result->release_memory();
  channel.release_memory();
  if (!result->file()) co_return;
  co_await send_file(exchange, result->file());
  end_body(exchange, work, outcome);
}

void begin_stream(Exchange& exchange, const std::string& disposition) {
  name_result(exchange.reply, disposition);
  exchange.reply.begin_chunked(bytes_type, metadata_field);
}

void end_stream(Exchange& exchange, const CodecRequest& work, const Outcome& outcome) {
  exchange.reply.end_chunked(metadata_field, describe(exchange, work, outcome));
}

}  // namespace lzwd
