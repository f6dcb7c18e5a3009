"""Small real servers on loopback: raw sockets, TLS, and proxies."""

import select
import socket
import threading
import time
from contextlib import contextmanager, suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

EMPTY_LIST = b'HTTP/1.1 200 OK\r\nContent-Length: 11\r\n\r\n{"vpcs":[]}'


class Server(ThreadingTCPServer):
    """Calls `answer(connection, head, body)` for each request, and counts connections."""

    daemon_threads = True
    request_queue_size = 1024

    def __init__(self, answer, tls):
        super().__init__(("127.0.0.1", 0), Connection)
        self.answer, self.tls = answer, tls
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_address[1]}"
        self.accepted, self.open, self.heads = [], set(), []

    def all_closed(self):
        deadline = time.monotonic() + 10
        while self.open and time.monotonic() < deadline:
            time.sleep(0.01)
        return not self.open


class Connection(StreamRequestHandler):
    disable_nagle_algorithm = True

    def setup(self):
        self.server.accepted.append(self.client_address)
        self.server.open.add(self)
        if self.server.tls:
            self.request = self.server.tls.wrap_socket(
                self.request, server_side=True, do_handshake_on_connect=False
            )
        super().setup()

    def handle(self):
        with suppress(OSError):
            while head := b"".join(iter(self.read_line, b"")):
                self.server.heads.append(head)
                length = head.lower().partition(b"content-length:")[2].partition(b"\r")[0]
                if self.server.answer(self.request, head, self.rfile.read(int(length or 0))):
                    return

    def read_line(self):
        line = self.rfile.readline()
        return line if line.strip() else b""

    def finish(self):
        super().finish()
        self.request.close()
        self.server.open.discard(self)


@contextmanager
def serve(answer=lambda connection, head, body: connection.sendall(EMPTY_LIST), tls=None):
    """`answer` returns True to close the connection."""
    with Server(answer, tls) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def unused_url():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{probe.getsockname()[1]}"


def proxy_to(url, alter=lambda head, body: (head, body)):
    """An `answer` that tunnels or forwards everything to `url`, whatever host it names."""

    def answer(connection, head, body):
        with socket.create_connection(("127.0.0.1", urlsplit(url).port)) as upstream:
            if head.startswith(b"CONNECT"):
                connection.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            else:
                head, body = alter(head, body)
                lines = [x for x in head.splitlines() if b"content-length:" not in x.lower()]
                lines += [b"Content-Length: %d" % len(body), b"", body]
                upstream.sendall(b"\r\n".join(lines))
            while ready := select.select([connection, upstream], [], [], 10)[0]:
                if not (data := ready[0].recv(65536)):
                    break
                (upstream if ready[0] is connection else connection).sendall(data)
        return True

    return answer
