"""A client that sends and reads only when it is told to."""

import http.client
import select
import socket

from tests.support.processes import Reply


class SlowClient(socket.socket):
    def __init__(self, port: int) -> None:
        super().__init__()
        self.settimeout(120)
        self.connect(("127.0.0.1", port))
        self.unsent = b""

    def begin(self, target: str, body: bytes, sent: int) -> "SlowClient":
        """Sends the header, and the first `sent` bytes of the body."""
        self.sendall(f"POST {target} HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body[:sent])
        self.unsent = body[sent:]
        return self

    def trickle(self, count: int = 1) -> None:
        self.sendall(self.unsent[:count])
        self.unsent = self.unsent[count:]

    def has_news(self, seconds: float = 0) -> bool:
        poller = select.poll()
        poller.register(self, select.POLLIN)
        return bool(poller.poll(seconds * 1000))

    def reply(self) -> Reply:
        response = http.client.HTTPResponse(self)
        response.begin()
        return Reply.of(response)

    def finish(self) -> Reply:
        self.trickle(len(self.unsent))
        return self.reply()
