"""Programs that return what they observed. It must be the same in both worlds.

    python -m tests.runtime.oracle.behaviours CERTIFICATE AUTHORITY

prints, as JSON, what each of them observed on the kernel and on the stack.
"""

import asyncio
import json
import select
import socket
import ssl
import struct
import sys
from contextvars import ContextVar
from random import Random

from tests.runtime.oracle.worlds import MOVES, Kernel, Recorder, Stacks, describe, make_move

BEHAVIOURS = {}
LARGE = Random(0).randbytes(1 << 16) * 100
NAME = ContextVar("name", default=None)


def behaviour(function):
    BEHAVIOURS[function.__name__] = function
    return function


async def outcome(awaitable):
    try:
        return await awaitable
    except (Exception, asyncio.CancelledError) as error:
        return describe(error)


def reset(end):
    sock = end.transport.get_extra_info("socket")
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    end.transport.close()


async def stories(world, *ends):
    await world.settle()
    return [end.story for end in ends]


# Transports


@behaviour
async def a_reply_and_then_a_reset(world):
    a, b = await world.pair()
    b.transport.write(b"413")
    reset(b)
    return await stories(world, a, b)


@behaviour
async def a_reset_waits_for_a_paused_reader(world):
    a, b = await world.pair()
    a.transport.pause_reading()
    b.transport.write(b"413")
    reset(b)
    paused = await stories(world, a)
    a.transport.resume_reading()
    return paused, await stories(world, a)


@behaviour
async def closing_on_unread_text_resets_the_peer_after_the_reply(world):
    a, b = await world.pair()
    b.transport.pause_reading()
    a.transport.write(b"0123456789")
    await world.settle()
    b.transport.write(b"no")
    b.transport.close()
    return await stories(world, a, b)


@behaviour
async def a_reset_ends_a_writer_that_is_held_back(world):
    a, b = await world.pair()
    for end in (a, b):
        end.transport.pause_reading()
    a.transport.write(LARGE * 3)
    await world.settle()
    b.transport.close()
    return await stories(world, a, b)


@behaviour
async def close_delivers_the_buffer_and_what_is_written_meanwhile(world):
    class Throttled(Recorder):
        def pause_writing(self):
            self.events.append("pause")

        def resume_writing(self):
            self.events.append("resume")

    a, b = await world.pair(Throttled)
    a.transport.write(LARGE)
    a.transport.close()
    a.transport.write(b"last")
    await world.until(lambda: "eof" in b.events)
    return await stories(world, a, b)


@behaviour
async def what_text_sets_going_runs_before_the_end_of_the_stream(world):
    class Deferring(Recorder):
        keeps_open = False

        def data_received(self, data):
            world.loop.call_soon(self.transport.write, data)

    a, b = await world.pair(server=Deferring)
    a.transport.write(b"ping")
    a.transport.write_eof()
    return await stories(world, a, b)


@behaviour
async def what_connection_made_sets_going_runs_before_any_text(world):
    class Eager(Recorder):
        def connection_made(self, transport):
            super().connection_made(transport)
            transport.write(b"hello")
            world.loop.call_soon(self.events.append, "soon")

    return await stories(world, *await world.pair(Eager, Eager))


@behaviour
async def a_buffered_protocol_gets_all_before_the_end(world):
    class Sipping(Recorder, asyncio.BufferedProtocol):
        def get_buffer(self, hint):
            self.buffer = bytearray(7)
            return self.buffer

        def buffer_updated(self, count):
            self.data_received(bytes(self.buffer[:count]))

    a, b = await world.pair(Sipping)
    b.transport.writelines([b"twenty", bytearray(b" octets"), memoryview(b" in all")])
    b.transport.close()
    return await stories(world, a, b)


@behaviour
async def a_failing_callback_loses_its_connection(world):
    found = []
    for error in (ValueError, OSError, asyncio.CancelledError):

        class Failing(Recorder):
            def data_received(self, data, error=error):
                raise error

        a, b = await world.pair(server=Failing)
        a.transport.write(b"x")
        found.append(await stories(world, a, b))
    return found


@behaviour
async def misuse_is_refused(world):
    a, b = await world.pair()
    a.do("write", "text")
    a.do("write_eof")
    a.do("write", b"more")
    limits = a.transport.get_write_buffer_limits()
    return limits, a.transport.can_write_eof(), await stories(world, a, b)


@behaviour
async def each_connection_has_its_own_context(world):
    seen = []

    class Naming(Recorder):
        def connection_made(self, transport):
            super().connection_made(transport)
            seen.append(("made", NAME.get()))
            NAME.set("set when made")

        def data_received(self, data):
            seen.append(("data", NAME.get()))
            NAME.set(data.decode())

        def eof_received(self):
            seen.append(("eof", NAME.get()))

        def connection_lost(self, error):
            seen.append(("lost", NAME.get()))

    NAME.set("server")
    server = await world.server(Naming)
    NAME.set("client")
    for name in (b"first", b"second"):
        client = await world.client(server)
        for call in (("write", name), ("write", name), ("close",)):
            client.do(*call)
            await world.settle()
    return seen, NAME.get()


@behaviour
async def the_socket_has_names_and_options(world):
    found = []
    for host in world.hosts:
        a, b = await world.pair(host=host)
        sock, info = a.transport.get_extra_info("socket"), a.transport.get_extra_info
        assert sock.getpeername() == info("peername") == b.transport.get_extra_info("sockname")
        assert sock.getsockname() == info("sockname")
        found += [sock.family, sock.type, sock.proto, len(info("peername")), info("nothing", 7)]
        for level, option, value in [
            (socket.IPPROTO_TCP, socket.TCP_NODELAY, 0),
            (socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1),
            (socket.IPPROTO_IP, socket.IP_TOS, 32),
        ]:
            found.append(sock.getsockopt(level, option))
            sock.setsockopt(level, option, value)
            found.append(sock.getsockopt(level, option))
        a.transport.pause_reading()
        for _ in range(2):
            found.append(bool(select.select([sock.fileno()], [], [], 0)[0]))
            b.transport.close()
            await world.settle()
    return found


@behaviour
async def random_moves_of_both_ends(world):
    found = []
    for seed in range(60):
        random, ends = Random(seed), await world.pair()
        for end in ends:
            end.keeps_open = random.random() < 0.7
        for _ in range(6):
            await make_move(world, random.choice(ends), random.choice(MOVES), random.randbytes(9))
        found.append([end.story for end in ends])
    return found


# Streams


@behaviour
async def a_stream_reads_the_reply_that_a_reset_follows(world):
    class Refusing(Recorder):
        def data_received(self, data):
            self.transport.write(b"413\n")
            reset(self)

    reader, writer = await world.streams(await world.server(Refusing))
    writer.write(b"request")
    calls = (reader.readline, reader.read, writer.drain, writer.wait_closed)
    return [repr(await outcome(call())) for call in calls]


@behaviour
async def a_late_write_costs_a_stream_none_of_its_text(world):
    def greet(reader, writer):
        writer.write(b"bye")
        writer.close()

    reader, writer = await world.streams(await world.stream_server(greet))
    await world.settle()
    writer.write(b"wait")
    await world.settle()
    text = await reader.read()
    writer.write(b"please")
    return repr(text), await outcome(writer.drain())


@behaviour
async def a_writer_in_a_loop_learns_of_a_reset(world):
    class Hostile(Recorder):
        def data_received(self, data):
            reset(self)

    async def flood(writer):
        while True:
            writer.write(bytes(10_000))
            await writer.drain()

    _, writer = await world.streams(await world.server(Hostile))
    return await outcome(flood(writer))


@behaviour
async def tls_from_the_start_and_by_upgrade(world):
    ours = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    ours.load_cert_chain(sys.argv[1])
    theirs = ssl.create_default_context(cafile=sys.argv[2])

    async def echo(reader, writer):
        if not writer.get_extra_info("sslcontext"):
            await writer.start_tls(ours)
        writer.write(await reader.readexactly(300_000))
        writer.close()

    found = []
    for context in (ours, None):
        server = await world.stream_server(echo, ssl=context)
        reader, writer = await world.streams(server, ssl=theirs, server_hostname="test")
        writer.write(LARGE[:300_000])
        found += [await reader.read() == LARGE[:300_000], writer.get_extra_info("socket").family]
        writer.close()
        found.append(await outcome(writer.wait_closed()))
    return found, await outcome(world.streams(server, ssl=theirs, server_hostname="other"))


# Servers


@behaviour
async def wait_closed_before_and_after_close(world):
    server = await world.server(type("Closing", (Recorder,), {"keeps_open": False}))
    client = await world.client(server)
    waits, found = [], []
    for step in (server.get_loop, server.close, client.transport.close):
        step()
        waits.append(asyncio.create_task(server.wait_closed()))
        await world.settle()
        found.append([wait.done() for wait in waits])
    return found, server.is_serving(), server.sockets, isinstance(server, asyncio.Server)


@behaviour
async def a_server_ends_its_clients(world):
    found = []
    for name in ("close_clients", "abort_clients"):
        server = await world.server(Recorder)
        client = await world.client(server)
        await world.settle()
        if sys.version_info >= (3, 13):
            getattr(server, name)()
        found.append(await stories(world, client))
    return found


@behaviour
async def a_server_from_its_start_to_its_end(world):
    server = await world.server(Recorder, start_serving=False)
    address = server.sockets[0].getsockname()
    found = [server.is_serving(), await outcome(world.client(address))]
    serving = asyncio.create_task(server.serve_forever())
    await world.settle()
    found += [server.is_serving(), await outcome(server.serve_forever())]
    found.append(await outcome(world.serve(Recorder, *address)))
    server.close()
    found += [await outcome(serving), await outcome(server.serve_forever())]
    return found, await outcome(world.client(address))


@behaviour
async def the_next_address_is_tried(world):
    server = await world.server(Recorder)
    port = server.sockets[0].getsockname()[1]

    async def getaddrinfo(*_, **__):
        four, six = world.hosts
        return [
            (socket.AF_INET6, socket.SOCK_STREAM, 6, "", (six, port, 0, 0)),
            (socket.AF_INET, socket.SOCK_STREAM, 6, "", (four, port)),
        ]

    world.loop.getaddrinfo = getaddrinfo
    found = []
    for options in ({}, {"happy_eyeballs_delay": 0.25}):
        client = await world.client(("both.test", port), **options)
        found.append(client.transport.get_extra_info("socket").family)
    return found


def observe(function, kind):
    world = kind()
    try:
        return [world.run(function(world)), list(world.reports)]
    finally:
        world.close()


if __name__ == "__main__":
    seen = {name: [observe(f, Kernel), observe(f, Stacks)] for name, f in BEHAVIOURS.items()}
    json.dump(seen, sys.stdout)
