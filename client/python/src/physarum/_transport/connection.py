"""The way to a server, and the patience to outlast its restarts and failovers."""

from __future__ import annotations

import logging
import os
import random
import socket
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc

from physarum import _errors
from physarum._transport.addresses import is_local, split_addresses
from physarum._transport.child import Child
from physarum._transport.credentials import Credentials, tls_of, token_of
from physarum._transport.key_types import unusable_key_type
from physarum._transport.private_server import PrivateServer
from physarum._transport.servers import Servers
from physarum._transport.wording import in_python_terms
from physarum.v1 import optimizer_pb2

Request = TypeVar("Request")
Response = TypeVar("Response")

log = logging.getLogger("physarum")

CONNECT_SECONDS = 5
RECONNECT_SECONDS = 3600

_QUIET_OUTAGE_SECONDS = 4.0
_FIRST_PAUSE_SECONDS = 0.05
# With gRPC's own back-off, this has a worker back within a second of a restart.
_LONGEST_PAUSE_SECONDS = 0.2
# A server that is stopping may cancel the calls that it has not begun. A proxy resets a stream
# with INTERNAL, which the server itself never sends.
_TRANSIENT = {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL}
_ERRORS: dict[grpc.StatusCode, type[_errors.Error]] = {
    grpc.StatusCode.INVALID_ARGUMENT: _errors.InvalidInputError,
    grpc.StatusCode.FAILED_PRECONDITION: _errors.InvalidInputError,
    grpc.StatusCode.UNAUTHENTICATED: _errors.AuthenticationError,
    grpc.StatusCode.NOT_FOUND: _errors.NotFoundError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: _errors.ResourceExhaustedError,
}


def worker_name() -> str:
    """What jobs' records call this process."""
    name = os.environ.get("PHYSARUM_WORKER") or f"{socket.gethostname()}:{os.getpid()}"
    return name.encode(errors="replace").decode()


def _is_transient(error: grpc.RpcError) -> bool:
    details = error.details() or ""
    if details.startswith("Exception "):  # gRPC could not encode or decode a message here.
        return False
    return error.code() in _TRANSIENT or details.startswith("Stream removed")


def _translated(error: grpc.RpcError) -> _errors.Error:
    message = in_python_terms(error.details() or error.code().name)
    return _ERRORS.get(error.code(), _errors.Error)(message)


class Connection:
    def __init__(
        self,
        server: str | None,
        credentials: Credentials,
        data_dir: str | os.PathLike[str] | None = None,
        connect_seconds: float = CONNECT_SECONDS,
        reconnect_seconds: float = RECONNECT_SECONDS,
        *,
        private: bool = False,
    ) -> None:
        """`private` overrides $PHYSARUM_SERVER."""
        self.private: PrivateServer | None = None
        if server is None and data_dir is None and not private:
            server = os.environ.get("PHYSARUM_SERVER") or None
        tls, token = (tls_of(credentials), token_of(credentials)) if server else (None, "")
        if server is None:
            self.private = PrivateServer(data_dir)
            server = self.private.address
        elif data_dir is not None:
            raise _errors.InvalidInputError("give server or data_dir: a server has its own data")
        self.address = server
        self.credentials = None if self.private else credentials
        self.children: list[Child] = []  # Programs that use the server, and stop before it.
        self.reconnect_seconds = reconnect_seconds
        self._closed = False
        addresses = [server] if self.private else split_addresses(server)
        self.servers = Servers(addresses, tls, token)
        self.stub = self.servers.stub
        if token and not tls and not all(map(is_local, addresses)):
            log.warning("The token goes unencrypted, since no TLS authority is given.")
        if not self.private:
            try:
                self._make_contact(connect_seconds, addresses if tls else [])
            except BaseException:
                self.close()
                raise

    def call(self, method: Callable[[Request], Response], request: Request) -> Response:
        backoff = Backoff(self)
        while True:
            self.check_open()
            try:
                return method(request)
            except grpc.RpcError as error:
                backoff.pause_or_raise(error)

    def pages(self, method: Callable[[Any], Response], request: Any) -> Iterator[Response]:
        while True:
            page: Any = self.call(method, request)
            yield page
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def check_open(self) -> None:
        if self._closed:
            raise _errors.Error("the client is closed")

    def close(self) -> None:
        self._closed = True
        self.servers.close()
        for child in self.children:
            child.stop()
        if self.private:
            self.private.stop()

    def _make_contact(self, seconds: float, tls_addresses: list[str]) -> None:
        deadline = time.monotonic() + seconds
        cause = "no answer"
        while (seconds_left := deadline - time.monotonic()) > 0:
            self.servers.find_leader()
            try:
                self.stub.ListJobs(optimizer_pb2.ListJobsRequest(page_size=1), timeout=seconds_left)
                return
            except grpc.RpcError as error:
                if _is_transient(error):
                    cause = error.details() or cause
                elif error.code() != grpc.StatusCode.DEADLINE_EXCEEDED:
                    raise _translated(error) from None
            time.sleep(_FIRST_PAUSE_SECONDS)
        for address in tls_addresses:
            if key_type := unusable_key_type(address):
                cause = (
                    f"its certificate has a key of type {key_type}, which Python's gRPC cannot "
                    "use; give it an RSA, P-256 or P-384 key"
                )
        raise _errors.UnavailableError(f"cannot reach a server at {self.address}: {cause}")


class Backoff:
    """Paces the attempts of one call or stream through an outage."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._outage_began: float | None = None
        self._warned = False

    def reset(self) -> None:
        self._outage_began = None
        self._warned = False

    def pause_or_raise(self, error: grpc.RpcError | None) -> None:
        """Returns when it is time to try again. None stands for a stream that ended early."""
        connection = self._connection
        connection.check_open()
        if error is not None and not _is_transient(error):
            raise _translated(error) from None
        if connection.private:
            connection.private.check_alive()
        if self._outage_began is None:
            self._outage_began = time.monotonic()
        waited = time.monotonic() - self._outage_began
        if waited >= connection.reconnect_seconds:
            cause = error.details() if error else "it ended the stream"
            raise _errors.UnavailableError(
                f"gave up on the server at {connection.address} after {waited:.0f} s: {cause}"
            ) from None
        if waited > _QUIET_OUTAGE_SECONDS and not self._warned:
            self._warned = True
            log.warning("The server at %s is unavailable. Still trying.", connection.address)
        pause = min(max(waited, _FIRST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)
        # Not the global generator, which the user may have seeded.
        time.sleep(pause * random.SystemRandom().uniform(0.5, 1))
        connection.servers.find_leader()
