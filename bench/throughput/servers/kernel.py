"""The services on asyncio over kernel TCP."""

import asyncio

from . import ADDRESS
from .application import SERVICES, serve_until_dismissed


async def main() -> None:
    for port, factory in SERVICES.items():
        await asyncio.get_running_loop().create_server(factory, ADDRESS, port)
    await serve_until_dismissed()


if __name__ == "__main__":
    asyncio.run(main())
