#pragma once

#include "proto/common/problem.hpp"
#include "server/service/http/request_reader.hpp"
#include "server/service/telemetry/request_record.hpp"

namespace lzwd {

inline constexpr std::string_view json_type = "application/json";
inline constexpr std::string_view bytes_type = "application/octet-stream";

// Queues one reply on the transport, and notes it in the record. A whole reply goes as one buffer.
class Reply {
 public:
  Reply(Transport& transport, RequestReader& request, RequestRecord& record)
      : transport_(transport), request_(request), record_(record) {}

  // Call these before the reply begins.
  void add_field(std::string_view name, std::string_view value);
  void close_after() { keep_alive_ = false; }
  void close_after_if_it_can_say_so() { may_close_ = true; }
  void send_continue();

  void send(unsigned status, std::string_view type, ByteView body) { begin(status, type, body, 0); }
  void send(const Problem& problem);

  // The caller then sends `more_bytes` itself.
  void begin(unsigned status, std::string_view type, ByteView start, std::uint64_t more_bytes);

  void begin_chunked(std::string_view type, std::string_view trailer_name);
  void send_chunk(Buffer bytes);
  void begin_chunk(ByteView start, std::uint64_t more_bytes);  // As begin(). end_chunked() closes it.
  void end_chunked(std::string_view trailer_name, std::string_view trailer_value);

  [[nodiscard]] bool begun() const { return record_.status != 0; }

  // Once begun: whether another request may follow.
  [[nodiscard]] bool keeps_alive() const { return keep_alive_; }

 private:
  Buffer head(unsigned status, std::string_view type, std::size_t room);

  Transport& transport_;
  RequestReader& request_;
  RequestRecord& record_;
  std::string fields_;
  bool keep_alive_ = true;
  bool may_close_ = false;
  bool is_in_chunk_ = false;
};

}  // namespace lzwd
