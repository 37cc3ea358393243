"""The services on tcpstack, through its public API."""

import argparse
import asyncio
import cProfile

import tcpstack

from . import ADDRESS
from .application import HANDLERS, SERVICES, serve_until_dismissed


async def main(offload: bool, streams: bool, profile_path: str | None) -> None:
    async with tcpstack.Stack.tun("tun0", f"{ADDRESS}/24", offload=offload) as stack:
        for port, factory in SERVICES.items():
            if streams:
                await stack.start_server(HANDLERS[port], port=port)
            else:
                await stack.create_server(factory, port=port)
        if profile_path is None:
            await serve_until_dismissed()
            return
        with cProfile.Profile() as profile:
            await serve_until_dismissed()
        profile.dump_stats(profile_path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-offload", action="store_true")
    parser.add_argument("--streams", action="store_true")
    parser.add_argument("--profile", metavar="FILE")
    arguments = parser.parse_args()
    asyncio.run(main(not arguments.no_offload, arguments.streams, arguments.profile))
