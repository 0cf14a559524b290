"""TLS and tokens."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

import grpc

from physarum._errors import InvalidInputError

PathLike: TypeAlias = str | os.PathLike[str]

_TOKEN_VARIABLE = "PHYSARUM_TOKEN"


class Credentials(TypedDict, total=False):
    """Each defaults to the environment variable beside it."""

    token: str | None  # PHYSARUM_TOKEN
    tls_ca: PathLike | None  # PHYSARUM_TLS_CA
    tls_cert: PathLike | None  # PHYSARUM_CLIENT_CERT
    tls_key: PathLike | None  # PHYSARUM_CLIENT_KEY


class _EnvironmentToken:
    """$PHYSARUM_TOKEN, which is taken out of the environment while any evaluation may run."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._hiders = 0
        self._hidden: str | None = None

    def get(self) -> str:
        with self._lock:
            return os.environ.get(_TOKEN_VARIABLE) or self._hidden or ""

    @contextmanager
    def hidden(self) -> Iterator[None]:
        with self._lock:
            self._hiders += 1
            self._hidden = os.environ.pop(_TOKEN_VARIABLE, self._hidden)
        try:
            yield
        finally:
            with self._lock:
                self._hiders -= 1
                if self._hiders == 0 and self._hidden is not None:
                    os.environ.setdefault(_TOKEN_VARIABLE, self._hidden)
                    self._hidden = None


environment_token = _EnvironmentToken()


def _read_pem(given: PathLike | None, variable: str) -> bytes | None:
    path = given or os.environ.get(variable)
    if not path:
        return None
    try:
        pem = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InvalidInputError(f"cannot read {path}: {error.strerror}") from None
    if b"-----BEGIN " not in pem:
        raise InvalidInputError(f"{path} is not a PEM file")
    return pem


def tls_of(credentials: Credentials) -> grpc.ChannelCredentials | None:
    authority = _read_pem(credentials.get("tls_ca"), "PHYSARUM_TLS_CA")
    certificate = _read_pem(credentials.get("tls_cert"), "PHYSARUM_CLIENT_CERT")
    key = _read_pem(credentials.get("tls_key"), "PHYSARUM_CLIENT_KEY")
    if (certificate is None) != (key is None):
        raise InvalidInputError("a client certificate and its key go together")
    if authority is None and certificate is None:
        return None
    return grpc.ssl_channel_credentials(authority, key, certificate)


def token_of(credentials: Credentials) -> str:
    token = (credentials.get("token") or environment_token.get()).strip()
    if not all("!" <= letter <= "~" for letter in token):
        raise InvalidInputError("the token may hold only ASCII letters, digits and punctuation")
    return token


def add_token(stub: object, token: str) -> None:
    """Has every call carry the token. gRPC's own call credentials would work only over TLS."""

    def with_token(call: Callable[..., Any]) -> Callable[..., Any]:
        metadata = [("authorization", f"Bearer {token}")]
        return lambda request, **options: call(request, metadata=metadata, **options)

    for name, call in list(vars(stub).items()):
        setattr(stub, name, with_token(call))


def command_environment(credentials: Credentials | None) -> dict[str, str]:
    """For the `physarum` command. None is for a server of our own, which wants no credentials."""
    if credentials is None:
        return {k: v for k, v in os.environ.items() if not k.startswith("PHYSARUM_")}
    paths = {
        "PHYSARUM_TLS_CA": credentials.get("tls_ca"),
        "PHYSARUM_CLIENT_CERT": credentials.get("tls_cert"),
        "PHYSARUM_CLIENT_KEY": credentials.get("tls_key"),
    }
    given = {name: os.path.expanduser(path) for name, path in paths.items() if path}
    return {**os.environ, **given, _TOKEN_VARIABLE: token_of(credentials)}
