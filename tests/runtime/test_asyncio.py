"""Streams and transports, on a simulated wire in virtual time."""

import asyncio
import errno
import functools
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from tcpspec.cli.specs import load_machine
from tcpstack import Stack
from tcpstack.aio import simulation
from tcpstack.link.memory import Faults, Wire
from tests.support.hosts import A, B

DATA = Random(0).randbytes(3_000_000)


def simulated(test):
    """Runs `test(a, b)`, and fails it on any error reported to the loop that it left there."""

    async def main(**arguments):
        wire = Wire()
        async with (
            Stack.simulated(wire.a, f"{A}/24") as a,
            Stack.simulated(wire.b, f"{B}/24") as b,
            asyncio.timeout(3600),
        ):
            b.errors = []
            asyncio.get_running_loop().set_exception_handler(lambda _, c: b.errors.append(c))
            await test(a, b, **arguments)
        assert b.errors == []

    def run(tmp_path):
        wanted = {"tmp_path": tmp_path} if test.__code__.co_argcount == 3 else {}
        simulation.run(main(**wanted))

    functools.update_wrapper(run, test)
    del run.__wrapped__
    return run


async def echo(reader, writer):
    while data := await reader.read(65536):
        writer.write(data)
        await writer.drain()
    writer.close()


async def connected(a, b):
    accepted = asyncio.Queue()
    server = await b.start_server(lambda *streams: accepted.put_nowait(streams))
    return *await a.open_connection(B, server.port), *await accepted.get()


@simulated
async def test_half_close_with_faults(a, b):
    await b.start_server(echo, port=7)
    reader, writer = await a.open_connection(B, 7)
    a.ip.link.wire.faults = Faults(0.01, 0.01, 0.01, 0.01)
    writer.write(DATA)
    writer.write_eof()
    assert await reader.read() == DATA
    assert writer.get_extra_info("peername") == (B, 7)
    assert a.counters["retransmissions"] > 0 < a.counters["segments_received"]
    writer.close()
    await writer.wait_closed()


@simulated
async def test_a_stalled_reader_holds_the_writer_back(a, b):
    _, writer, reader, _writer = await connected(a, b)
    written = 0
    with pytest.raises(TimeoutError):
        while True:
            writer.write(DATA[written : written + 10_000])
            written += 10_000
            await asyncio.wait_for(writer.drain(), 600)
    assert written < 2_000_000
    assert writer.transport.status().send_window == 0
    writer.close()
    assert await reader.read() == DATA[:written]


@simulated
async def test_the_usual_exceptions(a, b):
    with pytest.raises(ConnectionRefusedError):
        await a.open_connection(B, 9)
    with pytest.raises(TimeoutError):
        await a.open_connection("192.0.2.99", 9, user_timeout=10)
    reader, writer, _, theirs = await connected(a, b)
    theirs.transport.abort()
    with pytest.raises(ConnectionResetError):
        await reader.read()
    with pytest.raises(ConnectionResetError):
        await writer.drain()
    reader, writer, _, theirs = await connected(a, b)
    a.ip.link.wire.faults = Faults(loss=1)
    writer.write(b"anyone?")
    with pytest.raises(TimeoutError, match="timed out"):
        await reader.read()
    await b.start_server(echo, port=7)
    with pytest.raises(OSError, match="listener already"):
        await b.start_server(echo, port=7)


@simulated
async def test_addresses_are_given_and_read_as_in_asyncio(a, b):
    server = await b.start_server(echo, "0.0.0.0", 0, reuse_address=True)
    address = server.sockets[0].getsockname()
    _, writer = await a.open_connection(*address, local_addr=("0.0.0.0", 4000))
    assert (address, writer.get_extra_info("sockname")) == ((B, server.port), (A, 4000))
    with pytest.raises(OSError, match="exists") as caught:
        await a.open_connection(*address, local_addr=("", 4000))
    assert caught.value.errno == errno.EADDRINUSE
    server.close()
    assert server.sockets == ()


@simulated
async def test_a_reset_after_both_have_closed_is_not_an_orderly_end(a, b):
    reader, writer, _, theirs = await connected(a, b)
    theirs.write_eof()
    assert await reader.read() == b""
    writer.write(b"never read")
    writer.write_eof()
    theirs.transport.abort()
    with pytest.raises(ConnectionResetError):
        await writer.wait_closed()


@simulated
async def test_a_tls_handshake_can_time_out(a, b):
    server = await b.create_server(asyncio.Protocol)
    with pytest.raises(ConnectionAbortedError, match="longer than 2"):
        await a.open_connection(B, server.port, ssl=True, ssl_handshake_timeout=2)


@simulated
async def test_a_cancelled_connect_leaves_nothing(a, b):
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(a.open_connection("192.0.2.99", 9), 2)
    assert a.counters["connections"] == 0


@simulated
async def test_a_failing_handler_loses_only_its_own_connection(a, b):
    async def fail_later(reader, writer):
        await reader.read(1)
        raise RuntimeError("later")

    class Fragile(asyncio.Protocol):
        def data_received(self, data):
            raise RuntimeError("protocol")

    await b.start_server(echo, port=7)
    bystander, its_writer = await a.open_connection(B, 7)
    servers = [
        await b.start_server(fail_later),
        await b.start_server(lambda reader, writer: 1 / 0),
        await b.create_server(Fragile),
        await b.create_server(lambda: 1 / 0),
    ]
    for server in servers:
        reader, writer = await a.open_connection(B, server.port)
        writer.write(b"x")
        with pytest.raises(ConnectionResetError):
            await reader.read()
        assert isinstance(b.errors.pop()["exception"], RuntimeError | ZeroDivisionError)
    its_writer.write(b"still here")
    assert await bystander.read(99) == b"still here"


@simulated
async def test_written_buffers_may_be_reused(a, b):
    _, writer, reader, _writer = await connected(a, b)
    buffer = bytearray(DATA)
    writer.write(buffer)
    buffer[:] = bytes(len(buffer))
    with pytest.raises(TypeError):
        writer.write("text")
    writer.close()
    assert await reader.read() == DATA


@simulated
async def test_sendfile(a, b, tmp_path):
    _, writer, reader, _writer = await connected(a, b)
    (tmp_path / "file").write_bytes(DATA[:100_000])
    with (tmp_path / "file").open("rb") as file:
        loop = asyncio.get_running_loop()
        loop.run_in_executor = lambda _, call, *arguments: asyncio.sleep(0, call(*arguments))
        await loop.sendfile(writer.transport, file)
    writer.close()
    assert await reader.read() == DATA[:100_000]


@simulated
async def test_a_peer_cannot_keep_a_closed_connection_for_ever(a, b):
    _, silent, _, first = await connected(a, b)
    reader, talker, _, second = await connected(a, b)
    first.close()
    second.close()
    assert await reader.read() == b""
    talker.write(b"too late")
    await asyncio.sleep(1)
    assert talker.is_closing()
    assert not silent.is_closing()
    await asyncio.sleep(120)
    assert b.counters["connections"] == 0


@simulated
async def test_a_paused_server_keeps_its_backlog(a, b):
    server = await b.start_server(echo, backlog=1)
    server.pause_accepting()
    reader, writer = await a.open_connection(B, server.port)
    writer.write(b"early")
    writer.write_eof()
    second = asyncio.create_task(a.open_connection(B, server.port))
    await asyncio.sleep(5)
    assert not second.done()
    server.resume_accepting()
    assert await reader.read() == b"early"
    _, other = await second
    server.close()
    await server.wait_closed()
    with pytest.raises(ConnectionRefusedError):
        await a.open_connection(B, server.port)
    other.close()


def test_leaving_the_stack_delivers_what_was_closed_and_resets_the_rest():
    async def main():
        wire = Wire()
        async with Stack.simulated(wire.b, f"{B}/24") as b:
            async with Stack.simulated(wire.a, f"{A}/24") as a:
                _, closed, first, _first = await connected(a, b)
                _, _open, second, _second = await connected(a, b)
                reading = asyncio.create_task(first.read())
                closed.write(DATA)
                closed.close()
            assert await reading == DATA
            with pytest.raises(ConnectionResetError):
                await second.read()

    simulation.run(main())


def test_a_trace_names_the_rules():
    async def main():
        wire = Wire()
        async with (
            Stack.simulated(wire.a, f"{A}/24") as a,
            Stack.simulated(wire.b, f"{B}/24", spec=machine, trace=lines.append) as b,
        ):
            await connected(a, b)

    machine, lines = load_machine("tcp793", traced=True), []
    simulation.run(main())
    arrival = next(line for line in lines if "<CTL=SYN>" in line)
    assert "LISTEN -> SYN-RECEIVED" in arrival
    assert "listen_check_syn (spec/rfc793/rules/segments.spec:" in arrival
    assert "out <SEQ=" in lines[lines.index(arrival) + 1]


def test_running_tcp_imports_no_heavy_library():
    code = "import sys, tcpstack.link.tun, tcpstack.generated.tcp9293; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"tcpspec", "z3", "lark", "pyroute2", "dpkt"} & set(loaded)


@pytest.mark.parametrize("heading", ["Simulation", "Without I/O"])
def test_the_manuals_examples_run(heading):
    section = (Path(__file__).parents[2] / "docs/api.md").read_text().split(f"## {heading}\n")[1]
    exec(section.split("```python\n")[1].split("```")[0], {})
