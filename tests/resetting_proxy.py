"""An HTTP/2 proxy that resets streams, as nginx does when one has been quiet for too long."""

import contextlib
import socket
import threading

_PREFACE_BYTES = 24
_HEADER_BYTES = 9
_DATA = 0
_RST_STREAM = 3
_INTERNAL_ERROR = 2


def _reset_of(stream):
    return (4).to_bytes(3) + bytes([_RST_STREAM, 0]) + stream + _INTERNAL_ERROR.to_bytes(4)


def _frames(reader):
    while len(header := reader.read(_HEADER_BYTES)) == _HEADER_BYTES:
        yield header + reader.read(int.from_bytes(header[:3]))


class ResettingProxy:
    """Drops the first `count` requests that hold `marker`, and resets their streams."""

    def __init__(self, server, marker, count):
        self.resets_left = count
        self._marker = marker
        host, _, port = server.address.rpartition(":")
        self._upstream = host, int(port)
        self._writing = threading.Lock()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._carry_requests, args=(client,), daemon=True).start()

    def _carry_requests(self, client):
        server = socket.create_connection(self._upstream)
        threading.Thread(target=self._carry_responses, args=(server, client), daemon=True).start()
        with client, server, client.makefile("rb") as reader, contextlib.suppress(OSError):
            server.sendall(reader.read(_PREFACE_BYTES))
            for frame in _frames(reader):
                if self.resets_left and frame[3] == _DATA and self._marker in frame:
                    self.resets_left -= 1
                    frame = _reset_of(stream=frame[5:_HEADER_BYTES])
                    with self._writing:
                        client.sendall(frame)
                server.sendall(frame)
            server.shutdown(socket.SHUT_RDWR)

    def _carry_responses(self, server, client):
        with server.makefile("rb") as reader, contextlib.suppress(OSError):
            for frame in _frames(reader):
                with self._writing:
                    client.sendall(frame)
