"""The stack against Linux's TCP, over real links."""

import asyncio
import socket
from contextlib import ExitStack
from functools import cache, partial
from itertools import product
from random import Random

import pytest

from tests.support.kernel import KERNEL, LINKS, OURS, Network, exchange

MIB = 2**20
EVERY_PATH = list(product(["tun", "raw"], [4, 6]))
each_path = pytest.mark.parametrize(("link", "version"), EVERY_PATH)


@cache
def _noise():
    return Random(0).randbytes(MIB + 1)


def noise(size):
    return (_noise() * (size // MIB + 1))[:size]


def kernel_counters(network):
    lines = [line.split() for line in network.peer.sh("cat /proc/net/snmp").splitlines()]
    names, values = [line[1:] for line in lines if line[0] == "Tcp:"]
    return dict(zip(names, map(int, values), strict=True))


def on_every_path_at_once(test, **options):
    """For tests that mostly wait."""
    with ExitStack() as networks:
        runs = []
        for link, version in EVERY_PATH:
            network = networks.enter_context(Network(link))
            runs.append(network.start(partial(test, network, version), **options))
        return [run.result() for run in runs]


@pytest.mark.parametrize("opener", ["kernel", "stack"])
@pytest.mark.parametrize("closer", ["kernel", "stack"])
def test_tcp793_exchanges_20_mib(opener, closer):
    async def test(stack):
        ours, theirs = await network.streams(stack, 4, opener)
        connection = ours[1].get_extra_info("connection")
        await exchange(*((ours, theirs) if closer == "stack" else (theirs, ours)), noise(20 * MIB))
        await stack.drain()
        assert connection.state == ("TIME-WAIT" if closer == "stack" else "CLOSED")
        assert not connection.failed

    with Network("tun") as network:
        network.run(test, spec="tcp793", offload=opener == closer)


def test_tcp793_survives_3_percent_loss():
    async def test(network, version, stack):
        streams = await network.streams(stack, version)
        network.peer.lose(3)
        await exchange(*streams, noise(256 * 1024))
        return stack.counters["retransmissions"]

    assert sum(on_every_path_at_once(test, spec="tcp793", offload=False)) > 0


@pytest.mark.parametrize("spec", ["tcp793", "tcp9293"])
def test_urgent_data_crosses_both_ways(spec):
    async def test(stack):
        (reader, writer), sock = await network.connect(stack)
        loop, announced = asyncio.get_running_loop(), asyncio.Event()
        writer.transport.get_protocol().urgent_received = announced.set
        writer.transport.pause_reading()
        sock.send(b"now!", socket.MSG_OOB)
        sock.send(b"later")
        await announced.wait()
        assert writer.transport.status().urgent_pending == 4
        writer.transport.resume_reading()
        assert await reader.readexactly(9) == b"now!later"

        writer.transport.write_urgent(noise(3000) + b"!")
        got = b""
        while len(got) < 3000:
            got += await loop.sock_recv(sock, 3000 - len(got))
        assert (got, sock.recv(1, socket.MSG_OOB)) == (noise(3000), b"!")

    with Network("tun") as network:
        network.run(test, spec=spec)


@each_path
def test_100_mib_each_way(link, version):
    async def test(stack):
        await exchange(*await network.streams(stack, version), noise(100 * MIB))
        assert stack.counters["segments_received"] < 100 * MIB / 1460  # so offload was at work

    with Network(link) as network:
        network.run(test)


@each_path
def test_without_offload_the_kernel_accepts_every_checksum(link, version):
    async def test(stack):
        await exchange(*await network.streams(stack, version, "stack"), noise(5 * MIB))
        assert stack.counters["segments_received"] > 5 * MIB / 1460
        assert not stack.counters["dropped_tcp_checksum"]

    with Network(link) as network:
        if link == "raw":  # Otherwise veth vouches for every packet, and fills in no checksum.
            network.near.sh("ethtool -K wire rx off tx off")
        network.run(test, offload=False)
        assert kernel_counters(network)["InCsumErrors"] == 0


@pytest.mark.parametrize("offload", [True, False])
def test_10_mib_with_5_percent_loss(offload):
    async def test(network, version, stack):
        streams = await network.streams(stack, version)
        network.peer.lose(5)
        await exchange(*streams, noise(10 * MIB))
        assert stack.counters["retransmissions"]

    on_every_path_at_once(test, offload=offload)


def test_a_transfer_survives_an_outage_of_5_seconds():
    async def test(network, version, stack):
        ours, theirs = await network.streams(stack, version)
        transfer = asyncio.create_task(exchange(ours, theirs, noise(16 * MIB)))
        while stack.counters["segments_sent"] < 500:
            await asyncio.sleep(0)
        network.peer.lose(100)
        await asyncio.sleep(5)
        network.peer.lose(0)
        assert not transfer.done()
        await transfer

    on_every_path_at_once(test)


def test_a_transfer_survives_a_stalled_reader_at_each_end():
    async def test(network, version, stack):
        ours, theirs = await network.streams(stack, version)
        for _, writer in (ours, theirs):
            writer.transport.pause_reading()
        transfer = asyncio.create_task(exchange(ours, theirs, noise(16 * MIB)))
        await asyncio.sleep(2)
        status = ours[1].transport.status()
        assert status.send_window < 1500 > status.tcb["RCV.WND"]
        for _, writer in (ours, theirs):
            writer.transport.resume_reading()
        await transfer

    on_every_path_at_once(test)


@each_path
@pytest.mark.parametrize("offload", [True, False])
def test_a_smaller_mtu_beyond_the_gateway(link, version, offload):
    async def test(stack):
        ours, theirs = await network.streams(stack, version, "stack")
        connection = ours[1].get_extra_info("connection")
        assert connection.tcb.snd_mss > 1400
        await exchange(ours, theirs, noise(2 * MIB))
        assert connection.tcb.snd_mss == 1300 - {4: 20, 6: 40}[version] - 32

    with Network(link, far_mtu=1300) as network:
        network.run(test, offload=offload)


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("opener", ["kernel", "stack"])
def test_on_the_kernels_own_address_neither_resets_the_other(version, opener):
    async def test(stack):
        await exchange(*await network.streams(stack, version, opener), noise(MIB))
        # The kernel beside us still has the ports that we did not claim.
        async with await asyncio.start_server(lambda _, w: w.close(), OURS[version], 8000):
            sock = network.socket(version)
            await asyncio.get_running_loop().sock_connect(sock, (OURS[version], 8000))
            with pytest.raises(OSError, match="in use"):
                await stack.create_server(asyncio.Protocol, port=8000)
        assert not stack.counters["resets_sent"]

    with Network("shared") as network:
        network.run(test)
        assert kernel_counters(network)["EstabResets"] == 0
        assert network.ours.sh("ss -Htl") == network.ours.sh("nft list ruleset") == ""


@pytest.mark.parametrize("link", LINKS)
def test_ping_is_answered_once_even_in_fragments(link):
    async def test(stack):
        for address, size in product(OURS.values(), [56, 4000]):
            ping = partial(network.peer.sh, f"ping -c 2 -i 0.01 -w 5 -s {size} {address}")
            assert "2 received, 0% packet loss" in await asyncio.to_thread(ping)
        return stack.counters["pings"]

    with Network(link) as network:
        assert network.run(test) == (0 if link == "shared" else 8)


@pytest.mark.parametrize("link", ["tun", "raw"])
def test_a_closed_port_refuses_in_both_directions(link):
    async def test(stack):
        with pytest.raises(ConnectionRefusedError):
            await stack.open_connection(KERNEL[4], 9)
        with pytest.raises(ConnectionRefusedError):
            await asyncio.get_running_loop().sock_connect(network.socket(4), (OURS[4], 9))

    with Network(link) as network:
        network.run(test)


def test_ecn_is_agreed_with_the_kernel():
    async def test(stack):
        ours, theirs = await network.streams(stack, 4, "stack")
        assert ours[1].transport.status().tcb["ecn"]
        await exchange(ours, theirs, noise(MIB))

    with Network("tun") as network:
        network.run(test, ecn=True)
