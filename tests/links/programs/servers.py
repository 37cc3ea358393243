"""Servers of several libraries, as their manuals have them. Each tells the client its address."""

import asyncio
import ssl
import sys

import anyio
import asyncssh
import websockets
from aiohttp import web

context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
context.load_cert_chain(sys.argv[1])


async def page(request):
    return web.Response(body=request.remote.encode() + await request.read())


async def talk(socket):
    await socket.send(socket.remote_address[0].encode() + await socket.recv())


async def shell(process):
    peer = process.get_extra_info("peername")[0]
    process.stdout.write(peer.encode() + await process.stdin.read())
    process.exit(0)


async def greet(stream):
    async with stream:
        await stream.send(stream.extra(anyio.abc.SocketAttribute.remote_address)[0].encode())


class Open(asyncssh.SSHServer):
    def begin_auth(self, username):
        return False


async def main():
    app = web.Application()
    app.router.add_post("/", page)
    runner = web.AppRunner(app)
    await runner.setup()
    await web.TCPSite(runner, port=80).start()
    await web.TCPSite(runner, port=443, ssl_context=context).start()
    await websockets.serve(talk, port=81)
    await websockets.serve(talk, port=444, ssl=context)
    keys = [asyncssh.generate_private_key("ssh-ed25519")]
    await asyncssh.listen(
        port=22, server_factory=Open, server_host_keys=keys, process_factory=shell, encoding=None
    )
    listener = await anyio.create_tcp_listener(local_host="0.0.0.0", local_port=7)
    serving = asyncio.create_task(listener.serve(greet))
    await asyncio.sleep(0.01)
    print("ready", flush=True)
    await serving


asyncio.run(main())
