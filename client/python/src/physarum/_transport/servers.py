"""Channels to a server, or to several of which one leads."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import grpc

from physarum._transport.addresses import is_local
from physarum._transport.credentials import add_token
from physarum.v1.optimizer_pb2 import ListJobsRequest
from physarum.v1.optimizer_pb2_grpc import OptimizerStub

_PROBE_SECONDS = 0.5
_LOOK_UP_SECONDS = 1
_OPTIONS = {
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 400,
    # A server may come back at a new address under the same name.
    "grpc.dns_min_time_between_resolutions_ms": 500,
    "grpc.keepalive_time_ms": 20_000,
    "grpc.keepalive_timeout_ms": 20_000,
    "grpc.http2.max_pings_without_data": 0,
    "grpc.max_receive_message_length": -1,
    "grpc.use_local_subchannel_pool": 1,
}
# A frozen server is worth leaving early only if there is another to go to.
_OPTIONS_AMONG_SEVERAL = {
    "grpc.keepalive_time_ms": 5_000,
    "grpc.keepalive_timeout_ms": 2_000,
    "grpc.http2.ping_timeout_ms": 2_000,
    "grpc.min_reconnect_backoff_ms": 2_000,  # It is the time to connect.
}


class _Server(NamedTuple):
    channel: grpc.Channel
    stub: OptimizerStub


class Servers:
    """`stub` calls whichever was last found to lead."""

    def __init__(
        self, addresses: list[str], tls: grpc.ChannelCredentials | None, token: str
    ) -> None:
        self._addresses = addresses
        self._tls = tls
        self._token = token
        self._servers = [self._open(address) for address in addresses]
        self._replaced: list[_Server] = []  # Other threads may be about to call on these.
        self._looking = threading.Lock()
        self._current = 0
        self._last_look_up = time.monotonic()
        self._closed = False
        self.stub = OptimizerStub(self._servers[0].channel)
        for name in list(vars(self.stub)):
            setattr(self.stub, name, self._on_current(name))

    def find_leader(self) -> None:
        """Only the leader listens. The one that was in use is asked last, as it may be frozen."""
        with self._looking:
            count = len(self._servers)
            is_due = time.monotonic() > self._last_look_up + _LOOK_UP_SECONDS
            if count == 1 and not is_due:
                return
            for place in [(self._current + step) % count for step in range(1, count + 1)]:
                if _answers(self._servers[place].stub) or (is_due and self._look_up(place)):
                    self._current = place
                    break
            if is_due:
                self._last_look_up = time.monotonic()

    def close(self) -> None:
        self._closed = True
        for server in [*self._servers, *self._replaced]:
            server.channel.close()

    def _look_up(self, place: int) -> bool:
        """On a new channel: while a name does not resolve, an old one's pauses grow to minutes."""
        fresh = self._open(self._addresses[place])
        if not _answers(fresh.stub) or self._closed:
            fresh.channel.close()
            return False
        self._replaced.append(self._servers[place])
        self._servers[place] = fresh
        if len(self._replaced) > len(self._servers):
            self._replaced.pop(0).channel.close()
        return True

    def _on_current(self, name: str) -> Callable[..., Any]:
        return lambda request, **options: getattr(self._servers[self._current].stub, name)(
            request, **options
        )

    def _open(self, address: str) -> _Server:
        options = _OPTIONS | (_OPTIONS_AMONG_SEVERAL if len(self._addresses) > 1 else {})
        if is_local(address):
            options["grpc.enable_http_proxy"] = 0
        if self._tls:
            channel = grpc.secure_channel(address, self._tls, list(options.items()))
        else:
            channel = grpc.insecure_channel(address, list(options.items()))
        stub = OptimizerStub(channel)
        if self._token:
            add_token(stub, self._token)
        return _Server(channel, stub)


def _answers(stub: OptimizerStub) -> bool:
    try:
        stub.ListJobs(ListJobsRequest(page_size=1), timeout=_PROBE_SECONDS)
    except grpc.RpcError as error:
        return error.code() not in {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED}
    except ValueError:  # Another thread has closed the channel.
        return False
    return True
