"""The text that names a server, or several."""

from __future__ import annotations

import re

from physarum._errors import InvalidInputError

_LOCAL = re.compile(r"unix|(\w+:/*)?(localhost|127(\.\d+){3}|\[::1\])(:|$)")
_PORT = re.compile(r":(-?[0-9]+)$")
_SOCKETS = ("unix:", "unix-abstract:")


def is_local(address: str) -> bool:
    return bool(_LOCAL.match(address))


def split_addresses(text: str) -> list[str]:
    """A comma within a socket's path does not part it, and nor do those of gRPC's own lists."""
    if text.startswith(("ipv4:", "ipv6:")):
        return [text]
    addresses: list[str] = []
    for piece in text.split(","):
        address = piece.strip()
        is_socket = address.startswith(_SOCKETS)
        port = None if is_socket else _PORT.search(address)
        if addresses and addresses[-1].startswith(_SOCKETS) and not is_socket and not port:
            addresses[-1] += f",{piece}"
        elif not address:
            raise InvalidInputError(f"the list of servers {text!r} has an empty entry")
        elif port and not 0 <= int(port[1]) <= 65535:  # gRPC would take it for another.
            raise InvalidInputError(f"{address}: a port is a number from 0 to 65535")
        else:
            addresses.append(address)
    return addresses
