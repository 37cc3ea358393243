"""Two places to run the same asyncio code: the kernel's loopback, and two stacks on a wire.

This folder imports only the standard library and tcpstack, so that any Python can run it.
"""

import asyncio
import errno
from contextlib import AsyncExitStack

from tcpstack import Stack
from tcpstack.aio.simulation import _VirtualTimeLoop
from tcpstack.link.memory import Wire


def describe(error):
    code = getattr(error, "errno", None)
    return error and f"{type(error).__name__} {errno.errorcode.get(code, '')}".strip()


class Recorder(asyncio.Protocol):
    """Notes what it is told. Where the stream is cut into pieces is no part of that."""

    keeps_open = True

    def __init__(self):
        self.events, self.received = [], b""

    def connection_made(self, transport):
        self.transport = transport
        self.events.append("made")

    def data_received(self, data):
        self.received += data
        if self.events[-1] != "data":
            self.events.append("data")

    def eof_received(self):
        if "eof" not in self.events:  # A socket's transport says it again after `resume_reading`.
            self.events.append("eof")
        return self.keeps_open

    def connection_lost(self, error):
        self.events.append(f"lost {describe(error)}")

    def do(self, call, *arguments):
        try:
            getattr(self.transport, call)(*arguments)
        except (OSError, RuntimeError, TypeError) as error:
            self.events.append(f"{call} raised {describe(error)}")

    @property
    def story(self):
        state = self.transport.is_closing(), self.transport.is_reading()
        return [*self.events, len(self.received), hash(self.received), *state]


class World:
    """`serve` and `connect` are a loop's `create_server` and `create_connection`."""

    def __init__(self):
        self.runner = asyncio.Runner(loop_factory=self.new_loop)
        self.run, self.exits, self.reports = self.runner.run, AsyncExitStack(), []
        self.loop = self.runner.get_loop()
        self.loop.set_exception_handler(lambda _, c: self.reports.append(describe(c["exception"])))
        self.run(self.start())

    def close(self):
        with self.runner:
            self.run(self.exits.aclose())

    async def server(self, factory, host=None, **options):
        server = await self.serve(factory, host or self.hosts[0], 0, **options)
        self.exits.callback(server.close)
        return server

    async def client(self, server, factory=Recorder, **options):
        address = server if isinstance(server, tuple) else server.sockets[0].getsockname()[:2]
        transport, protocol = await self.connect(factory, *address, **options)
        self.exits.callback(lambda: transport.is_closing() or transport.abort())
        return protocol

    async def pair(self, client=Recorder, server=Recorder, host=None):
        accepted = server()
        ours = await self.client(await self.server(lambda: accepted, host), client)
        await self.settle()
        self.exits.callback(lambda: accepted.transport.is_closing() or accepted.transport.abort())
        return ours, accepted

    async def streams(self, server, **options):
        reader = asyncio.StreamReader()
        protocol = await self.client(
            server, lambda: asyncio.StreamReaderProtocol(reader), **options
        )
        return reader, asyncio.StreamWriter(protocol._transport, protocol, reader, self.loop)

    async def stream_server(self, handler, **options):
        def factory():
            return asyncio.StreamReaderProtocol(asyncio.StreamReader(), handler)

        return await self.server(factory, **options)

    async def until(self, condition):
        async with asyncio.timeout(20):
            while not condition():
                await self.settle()


class Kernel(World):
    hosts = ("127.0.0.1", "::1")
    new_loop = asyncio.SelectorEventLoop

    async def start(self):
        self.serve, self.connect = self.loop.create_server, self.loop.create_connection

    async def settle(self):
        """Loopback delivers within the system call, so only the loop needs its turns."""
        for _ in range(20):
            await asyncio.sleep(0)


class Stacks(World):
    hosts = ("192.0.2.2", "2001:db8::2")
    new_loop = _VirtualTimeLoop

    async def start(self):
        wire = Wire(delay=1)
        for link, last in ((wire.b, 2), (wire.a, 1)):
            stack = Stack.simulated(link, [f"192.0.2.{last}/24", f"2001:db8::{last}/64"])
            stack.linger = 0
            await self.exits.enter_async_context(stack)
            self.exits.enter_context(stack.installed())
            if link is wire.b:
                self.serve = self.loop.create_server
        self.connect = self.loop.create_connection

    async def settle(self):
        await asyncio.sleep(0.3)


#: What one end may do between two rests of the network.
MOVES = [("write",), ("write_eof",), ("close",), ("abort",), ("pause_reading",)]
MOVES += [("resume_reading",), ("write", "close"), ("write", "abort"), ("resume_reading", "close")]


async def make_move(world, end, move, text):
    for call in move:
        end.do(call, *[text][: call == "write"])
    await world.settle()
