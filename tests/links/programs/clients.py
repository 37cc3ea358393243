"""Clients of servers.py. Each prints the address that the server saw."""

import asyncio
import ssl
import sys

import aiohttp
import anyio
import asyncssh
import httpx
import websockets

host, context = sys.argv[1], ssl.create_default_context(cafile=sys.argv[2])
DATA = bytes(range(256)) * 1000


def report(name, answer):
    assert answer.endswith(DATA)
    print(name, answer.removesuffix(DATA).decode())


async def with_aiohttp():
    async with aiohttp.ClientSession() as session:
        for scheme in ("http", "https"):
            async with session.post(f"{scheme}://{host}/", data=DATA, ssl=context) as response:
                report(f"aiohttp-{scheme}", await response.read())


async def with_httpx():
    async with httpx.AsyncClient(verify=context, trust_env=False) as client:
        for scheme in ("http", "https"):
            responses = [await client.post(f"{scheme}://{host}/", content=DATA) for _ in range(2)]
            assert len({each.extensions["network_stream"] for each in responses}) == 1
            report(f"httpx-{scheme}", responses[1].content)


async def with_websockets():
    for scheme, port, tls in (("ws", 81, None), ("wss", 444, context)):
        async with websockets.connect(f"{scheme}://{host}:{port}", ssl=tls, proxy=None) as socket:
            await socket.send(DATA)
            report(scheme, await socket.recv())


async def with_asyncssh():
    options = {"known_hosts": None, "client_keys": None, "config": None, "username": "test"}
    async with asyncssh.connect(host, **options) as connection:
        report("ssh", (await connection.run("x", input=DATA, encoding=None, check=True)).stdout)


async def with_anyio():
    async with await anyio.connect_tcp(host, 7) as stream:
        print("anyio", (await stream.receive()).decode())


for client in (with_aiohttp, with_httpx, with_websockets, with_asyncssh, with_anyio):
    asyncio.run(client())  # a new loop each time
