"""The services on pmd-pytcp. Runs in a virtual environment of its own."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

from pmd_net_addr import Ip4IfAddr  # type: ignore[import-not-found]
from pmd_pytcp import socket, stack  # type: ignore[import-not-found]

from . import ADDRESS, DISCARD_PORT, ECHO_PORT, SOURCE_PORT
from .application import CHUNK, serve_until_dismissed

Service = Callable[[Any], Coroutine[None, None, None]]


async def echo(connection: Any) -> None:
    while data := await connection.recv():
        await connection.send(data)
    connection.close()


async def discard(connection: Any) -> None:
    while await connection.recv():
        pass
    connection.close()


async def source(connection: Any) -> None:
    # Its send has no back-pressure, so top the buffer up well before it can run dry.
    while True:
        if connection.status().tx_buffer_len < len(CHUNK):
            await connection.send(CHUNK)
        await asyncio.sleep(0.005)


async def accept_forever(port: int, service: Service) -> None:
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    listener.bind((ADDRESS, port))
    listener.listen(backlog=100)
    running: set[asyncio.Task[None]] = set()
    while True:
        connection, _ = await listener.accept()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        task = asyncio.create_task(service(connection))
        running.add(task)
        task.add_done_callback(running.discard)


async def main() -> None:
    stack.init(
        **stack.initialize_interface__tun("tun0"),
        ip4_host=Ip4IfAddr(f"{ADDRESS}/24"),
        ip4_dhcp=False,
        ip6_support=False,
        ip6_gua_autoconfig=False,
        ip6_lla_autoconfig=False,
    )
    await stack.start()
    services = {ECHO_PORT: echo, DISCARD_PORT: discard, SOURCE_PORT: source}
    async with asyncio.TaskGroup() as group:
        listeners = [group.create_task(accept_forever(*item)) for item in services.items()]
        await asyncio.sleep(0)  # Lets each of them reach its first accept.
        await serve_until_dismissed()
        for listener in listeners:
            listener.cancel()


if __name__ == "__main__":
    asyncio.run(main())
