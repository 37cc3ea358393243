"""TLS over a transport, by asyncio's own protocol for it."""

import asyncio
from asyncio import sslproto
from typing import Any, NamedTuple


class Tls(NamedTuple):
    context: Any  #: an SSLContext, or None for a client's default
    handshake_timeout: Any
    shutdown_timeout: Any
    server_hostname: str | None = None  #: None on the server's side

    def wrap(
        self, loop: asyncio.AbstractEventLoop, protocol: Any, handshake: Any = None
    ) -> sslproto.SSLProtocol:
        """The protocol to put on the transport. `handshake` is a future for its outcome."""
        return sslproto.SSLProtocol(
            loop,
            protocol,
            self.context,
            handshake,
            server_side=self.server_hostname is None,
            server_hostname=self.server_hostname,
            ssl_handshake_timeout=self.handshake_timeout,
            ssl_shutdown_timeout=self.shutdown_timeout,
        )


def server_tls(context: Any, handshake_timeout: Any, shutdown_timeout: Any) -> Tls | None:
    if isinstance(context, bool):
        raise TypeError("ssl must be an SSLContext or None")
    return Tls(context, handshake_timeout, shutdown_timeout) if context else None
