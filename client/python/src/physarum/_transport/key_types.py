"""Why a TLS handshake failed, where gRPC does not say."""

from __future__ import annotations

import ssl

_SECONDS_TO_FETCH = 1
# The DER that starts a certificate's public key, for those that Python's gRPC cannot use.
_UNUSABLE = {
    "Ed25519": bytes.fromhex("302a300506032b6570"),
    "Ed448": bytes.fromhex("3043300506032b6571"),
    "P-521": bytes.fromhex("06072a8648ce3d020106052b81040023"),
}


def unusable_key_type(address: str) -> str | None:
    """Looks at the server's certificate, and sends it nothing."""
    host, _, port = address.rpartition(":")
    try:
        pem = ssl.get_server_certificate((host.strip("[]"), int(port)), timeout=_SECONDS_TO_FETCH)
    except (OSError, ValueError):
        return None
    certificate = ssl.PEM_cert_to_DER_cert(pem)
    return next((name for name, start in _UNUSABLE.items() if start in certificate), None)
