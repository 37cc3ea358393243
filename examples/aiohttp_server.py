"""An ordinary aiohttp application, served by tcpstack.

sudo python examples/aiohttp_server.py
curl http://192.0.2.2/status
"""

import asyncio
from contextlib import suppress

from aiohttp import web

import tcpstack


async def status(request: web.Request) -> web.Response:
    """The RFC's STATUS call, for the connection that asks."""
    assert isinstance(request.transport, tcpstack.Transport)
    return web.json_response(request.transport.status()._asdict())


async def echo(request: web.Request) -> web.Response:
    return web.Response(body=await request.read())


async def source(request: web.Request) -> web.FileResponse:
    return web.FileResponse(__file__)


async def main() -> None:
    app = web.Application()
    app.add_routes([web.get("/status", status), web.post("/echo", echo), web.get("/", source)])
    runner = web.AppRunner(app)
    await runner.setup()
    assert runner.server is not None
    async with tcpstack.Stack.tun("tun0", "192.0.2.2/24") as stack:
        server = await stack.create_server(runner.server, port=80)
        print("listening on http://192.0.2.2/", flush=True)
        try:
            await server.serve_forever()
        finally:
            await runner.cleanup()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        asyncio.run(main())
