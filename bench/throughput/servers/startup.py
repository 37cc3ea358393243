"""Print the seconds from a bare interpreter to a listening stack.

The time includes importing asyncio, and creating and configuring the TUN device.
"""

import sys
import time

from . import ADDRESS, ECHO_PORT


def main(offload: bool) -> None:
    started = time.perf_counter()
    import asyncio

    import tcpstack

    async def listen() -> None:
        async with tcpstack.Stack.tun("tun0", f"{ADDRESS}/24", offload=offload) as stack:
            await stack.create_server(asyncio.Protocol, port=ECHO_PORT)
            print(time.perf_counter() - started)

    asyncio.run(listen())


if __name__ == "__main__":
    main(offload="--no-offload" not in sys.argv)
