"""Channels to a server, or to several of which one leads."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import grpc

from physarum._transport.addresses import is_local
from physarum._transport.credentials import add_token
from physarum.v1.optimizer_pb2 import ListJobsRequest
from physarum.v1.optimizer_pb2_grpc import OptimizerStub

_PROBE_SECONDS = 0.5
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


class Servers:
    """`stub` calls whichever was last found to lead."""

    def __init__(
        self, addresses: list[str], tls: grpc.ChannelCredentials | None, token: str
    ) -> None:
        self._channels = [_open(address, tls, len(addresses) > 1) for address in addresses]
        self._stubs = [OptimizerStub(channel) for channel in self._channels]
        if token:
            for stub in self._stubs:
                add_token(stub, token)
        self._looking = threading.Lock()
        self._current = 0
        self.stub = self._stubs[0]
        if len(addresses) > 1:
            self.stub = OptimizerStub(self._channels[0])
            for name in list(vars(self.stub)):
                setattr(self.stub, name, self._on_current(name))

    def find_leader(self) -> None:
        """Only the leader listens. The one that was in use is asked last, as it may be frozen."""
        count = len(self._stubs)
        if count == 1:
            return
        with self._looking:
            for place in [(self._current + step) % count for step in range(1, count + 1)]:
                if _answers(self._stubs[place]):
                    self._current = place
                    return

    def close(self) -> None:
        for channel in self._channels:
            channel.close()

    def _on_current(self, name: str) -> Callable[..., Any]:
        return lambda request, **options: getattr(self._stubs[self._current], name)(
            request, **options
        )


def _open(address: str, tls: grpc.ChannelCredentials | None, has_others: bool) -> grpc.Channel:
    options = _OPTIONS | (_OPTIONS_AMONG_SEVERAL if has_others else {})
    if is_local(address):
        options["grpc.enable_http_proxy"] = 0
    if tls:
        return grpc.secure_channel(address, tls, list(options.items()))
    return grpc.insecure_channel(address, list(options.items()))


def _answers(stub: OptimizerStub) -> bool:
    try:
        stub.ListJobs(ListJobsRequest(page_size=1), timeout=_PROBE_SECONDS)
    except grpc.RpcError as error:
        return error.code() not in {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED}
    except ValueError:  # Another thread has closed the channel.
        return False
    return True
