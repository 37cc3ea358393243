"""The services on asyncio over kernel TCP."""

import argparse
import asyncio
import socket

from . import ADDRESS
from .application import HANDLERS, SERVICES, serve_until_dismissed


async def main(address: str, streams: bool) -> None:
    for port, factory in SERVICES.items():
        if streams:
            server = await asyncio.start_server(HANDLERS[port], address, port)
        else:
            server = await asyncio.get_running_loop().create_server(factory, address, port)
        # The same as the client, whatever the machine's default.
        server.sockets[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"cubic")
    await serve_until_dismissed()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address", nargs="?", default=ADDRESS)
    parser.add_argument("--streams", action="store_true")
    asyncio.run(main(**vars(parser.parse_args())))
