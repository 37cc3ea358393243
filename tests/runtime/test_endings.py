"""What becomes of each octet as a transport or a stack ends, where no socket can be the oracle."""

import asyncio
import errno
import socket
import ssl

import pytest
import trustme

from tcpstack import Stack
from tcpstack.aio import simulation
from tcpstack.link.memory import Wire
from tests.runtime.oracle.worlds import Recorder
from tests.runtime.test_asyncio import DATA, connected, echo, simulated
from tests.support.hosts import A6, B6, SPECS, A, B


async def recorded(a, b):
    theirs = Recorder()
    server = await b.create_server(lambda: theirs)
    _, ours = await a.create_connection(Recorder, B, server.port)
    await asyncio.sleep(1)
    return ours, theirs


@pytest.mark.parametrize("size", [300_000, len(DATA)])
@pytest.mark.parametrize("peer_answers", [True, False])
def test_leaving_the_stack_delivers_what_tls_had_closed(size, peer_answers):
    authority = trustme.CA()
    ours, theirs = ssl.create_default_context(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.configure_trust(ours)
    authority.issue_cert(B).configure_cert(theirs)

    async def read_all(reader, writer):
        await asyncio.sleep(0 if peer_answers or size == len(DATA) else 60)
        got.put_nowait(await reader.read())

    async def main():
        wire = Wire()
        async with Stack.simulated(wire.b, f"{B}/24") as b:
            await b.start_server(read_all, port=443, ssl=theirs)
            async with Stack.simulated(wire.a, f"{A}/24") as a:
                _, writer = await a.open_connection(B, 443, ssl=ours)
                writer.write(DATA[:size])
                await writer.drain()
                writer.close()
            assert asyncio.get_running_loop().time() < a.linger
            assert await asyncio.wait_for(got.get(), 100) == DATA[:size]

    got = asyncio.Queue()
    simulation.run(main())


def test_leaving_delivers_to_an_open_connection_before_its_reset_and_stops_no_other_clock():
    async def main():
        wire = Wire()
        a = await Stack.simulated(wire.a, f"{A}/24").__aenter__()
        async with Stack.simulated(wire.b, f"{B}/24") as b:
            ours, theirs = await recorded(a, b)
            ours.transport.write(DATA)
            await a.__aexit__()
            await asyncio.sleep(1)
            assert theirs.received == DATA
            assert theirs.events[-1] == "lost ConnectionResetError ECONNRESET"

    simulation.run(main())


@pytest.mark.parametrize("spec", SPECS)
def test_unread_text_draws_a_reset_and_no_fin_but_only_after_the_whole_reply(spec):
    async def main():
        wire = Wire()
        async with (
            Stack.simulated(wire.a, f"{A}/24", spec=spec) as a,
            Stack.simulated(wire.b, f"{B}/24", spec=spec) as b,
        ):
            ours, theirs = await recorded(a, b)
            theirs.transport.pause_reading()
            ours.transport.write(b"0123456789")
            await asyncio.sleep(1)
            theirs.transport.write(DATA)
            theirs.transport.close()
            await asyncio.sleep(30)
            assert ours.events == ["made", "data", "lost ConnectionResetError ECONNRESET"]
            assert ours.received == DATA

    simulation.run(main())


@simulated
async def test_a_close_gives_up_60_seconds_after_the_peer_last_took_text(a, b):
    for size, end in ((700_000, "lost None"), (len(DATA), "lost TimeoutError ETIMEDOUT")):
        ours, theirs = await recorded(a, b)
        theirs.transport.pause_reading()
        ours.transport.write(DATA[:size])
        ours.transport.close()
        await asyncio.sleep(59)
        assert a.counters["connections"] == 1
        await asyncio.sleep(3)
        assert (a.counters["connections"], ours.events[-1]) == (0, end)


@simulated
async def test_a_close_waits_for_a_peer_that_is_only_slow(a, b):
    _, writer, reader, _writer = await connected(a, b)
    writer.write(DATA)
    writer.close()
    for start in range(0, len(DATA), 500_000):
        await asyncio.sleep(50)
        assert await reader.readexactly(500_000) == DATA[start : start + 500_000]


@simulated
async def test_timers_start_from_the_end_of_a_slow_callback(a, b):
    class Slow(Recorder):
        def data_received(self, data):
            asyncio.get_running_loop()._clock.now += 0.5
            self.transport.write(data)

    server = await b.create_server(Slow)
    reader, writer = await a.open_connection(B, server.port)
    await asyncio.sleep(1)
    writer.write(b"work")
    assert await reader.read(9) == b"work"
    await asyncio.sleep(1)
    assert not b.counters["retransmissions"]


def test_servers_take_hosts_as_asyncio_does():
    async def main():
        wire = Wire()
        async with (
            Stack.simulated(wire.a, [f"{A}/24", f"{A6}/64"]) as a,
            Stack.simulated(wire.b, [f"{B}/24", f"{B6}/64"]) as b,
        ):
            six = await b.start_server(echo, "::", 7)
            assert [sock.getsockname() for sock in six.sockets] == [(B6, 7, 0, 0)]
            with pytest.raises(ConnectionRefusedError):
                await a.open_connection(B, 7)
            with pytest.raises(OSError) as caught:
                await b.start_server(echo, ["0.0.0.0", "::"], 7)
            assert caught.value.errno == errno.EADDRINUSE
            await b.start_server(echo, port=7, family=socket.AF_INET)
            both = await b.start_server(echo, [B, B6])
            for address in (B, B6, f"::ffff:{B}"):
                await a.open_connection(address, both.port)

    simulation.run(main())


@simulated
async def test_installing_changes_only_this_loop_and_only_for_a_while(a, b):
    await b.start_server(echo, port=7)
    with a.installed():
        _, writer = await asyncio.open_connection(B, 7)
        assert writer.transport.status().state == "ESTABLISHED"
        assert "create_connection" not in vars(asyncio.SelectorEventLoop)
        with pytest.raises(OSError) as caught:
            await asyncio.start_server(echo, "192.0.2.99", 7)
        assert caught.value.errno == errno.EADDRNOTAVAIL
    assert "create_connection" not in vars(asyncio.get_running_loop())
