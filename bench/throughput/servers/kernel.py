"""The services on asyncio over kernel TCP."""

import asyncio
import socket

from . import ADDRESS
from .application import SERVICES, serve_until_dismissed


async def main() -> None:
    for port, factory in SERVICES.items():
        server = await asyncio.get_running_loop().create_server(factory, ADDRESS, port)
        # The same as the client, whatever the machine's default.
        server.sockets[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"cubic")
    await serve_until_dismissed()


if __name__ == "__main__":
    asyncio.run(main())
