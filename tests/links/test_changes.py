"""What may change on a link while the stack uses it, and what may run out there."""

import asyncio
import errno
import os
import socket
import time
from contextlib import closing

import pytest

from tcpstack import SetupError, Stack
from tests.support.kernel import CIDRS, KERNEL, OURS, Network, exchange, new_namespace
from tests.support.namespace import require_tun

DATA = bytes(range(256)) * 400


async def change(namespace, *commands):
    namespace.sh(*commands)
    await asyncio.sleep(0.01)


@pytest.mark.parametrize("offload", [True, False])
@pytest.mark.parametrize("link", ["tun", "raw"])
def test_old_and_new_connections_follow_a_lower_mtu(link, offload, tmp_path):
    async def test(stack):
        old = await network.streams(stack)
        for namespace in {network.near, network.ours}:
            await change(namespace, "ip link set wire mtu 1300")
        new = await network.streams(stack, 6)
        assert new[0][1].transport.status().tcb["SND.MSS"] == 1300 - 60 - 12
        async with asyncio.timeout(10):
            await exchange(*old, DATA)
            await exchange(*new, DATA)
        assert not stack.counters["link_write_failed"]

    with Network(link) as network:
        network.run(test, offload=offload, pcap=tmp_path / "x" if offload else None)


def test_a_raw_link_survives_down_up_a_new_name_and_a_new_ethernet_address():
    async def test(stack):
        old = await network.streams(stack)
        await change(network.ours, "ip link set wire down")
        with pytest.raises(OSError, match="link is down"):
            await stack.open_connection(KERNEL[4], 7)
        await change(network.ours, "ip link set wire name other", "ip link set other up")
        await change(network.ours, "ip link set other address 02:00:00:00:00:07")
        async with asyncio.timeout(10):
            await exchange(*old, DATA)
        assert "02:00:00:00:00:07" in network.near.sh("ip neighbour")

    with Network("raw") as network:
        network.run(test)


def on_a_new_device(test):
    async def main():
        async with Stack.tun("tun0", CIDRS) as stack, asyncio.timeout(20):
            await test(stack, namespace)

    require_tun()
    with new_namespace() as namespace:
        namespace.call(asyncio.run, main())


def test_a_device_that_the_stack_made_gets_its_addresses_back_after_down_and_up():
    async def test(stack, namespace):
        await stack.start_server(lambda _, writer: (writer.write(b"hi"), writer.close()), port=7)
        await change(namespace, "ip link set tun0 down", "ip link set tun0 up")
        for address in OURS.values():
            reader, writer = await asyncio.open_connection(address, 7)
            with closing(writer):
                assert await reader.read() == b"hi"

    on_a_new_device(test)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("ip link set tun0 mtu 1000", "IPv6 needs 1280"),
        ("ip -4 addr flush dev tun0", "no longer routes 192.0.2.2"),
        (f"ip addr add {OURS[4]}/32 dev lo", "has taken the stack's address"),
        ("ip link del tun0", "device has gone"),
    ],
)
def test_a_change_that_cannot_be_followed_stops_the_stack_with_its_cause(command, cause):
    async def test(stack, namespace):
        accepted = asyncio.Queue()
        server = await stack.start_server(lambda *streams: accepted.put_nowait(streams), port=7)
        serving = asyncio.create_task(server.serve_forever())
        _, writer = await asyncio.open_connection(OURS[4], 7)
        reader, _writer = await accepted.get()
        namespace.sh(command)
        for waiting in (stack.wait_stopped(), serving, reader.read(), stack.start_server(print)):
            with pytest.raises(OSError, match=cause):
                await waiting
        writer.close()

    on_a_new_device(test)


def test_a_tun_device_goes_on_in_another_namespace():
    async def test(stack, namespace):
        await stack.start_server(lambda _, writer: (writer.write(b"hi"), writer.close()), port=7)
        with new_namespace() as other:
            await change(namespace, f"ip link set tun0 netns {other.path}")
            other.sh(f"ip addr add {KERNEL[4]}/25 dev tun0", "ip link set tun0 up")
            with other.call(socket.socket, type=socket.SOCK_STREAM) as sock:
                sock.setblocking(False)
                await asyncio.get_running_loop().sock_connect(sock, (OURS[4], 7))
                assert await asyncio.get_running_loop().sock_recv(sock, 9) == b"hi"

    on_a_new_device(test)


def test_losing_an_address_that_was_the_kernels_stops_the_stack():
    async def test(stack):
        network.ours.sh("ip -4 addr flush dev wire")
        with pytest.raises(OSError, match="no longer has the stack's address"):
            await stack.wait_stopped()

    with Network("shared") as network:
        network.run(test)


def test_a_second_new_device_needs_a_network_of_its_own():
    async def test(stack, namespace):
        for cidr in ("192.0.2.3/25", "192.0.2.3/24", "192.0.2.3/26", "2001:db8::3/64"):
            with pytest.raises(SetupError, match="routes to tun0"):
                Stack.tun("tun1", cidr)
        async with Stack.tun("tun1", "192.0.2.130/25"):
            pass

    on_a_new_device(test)


def test_short_connections_from_an_address_of_the_kernels_do_not_pile_up_descriptors():
    async def answer(reader, writer):
        await reader.read()
        writer.close()

    async def test(stack):
        sock = network.peer.call(socket.create_server, (KERNEL[4], 7))
        async with await asyncio.start_server(answer, sock=sock):
            before = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
            for _ in range(400):
                reader, writer = await stack.open_connection(KERNEL[4], 7)
                writer.write_eof()
                await reader.read()
                writer.close()
            assert len(os.listdir("/proc/self/fd")) - before < 140  # noqa: PTH208
            assert stack.counters["connections"] == 400

    with Network("shared") as network:
        network.run(test)


def test_a_port_of_the_kernels_is_free_once_its_connections_have_ended():
    async def test(stack):
        with socket.create_server((OURS[4], 80)) as listener:
            theirs = network.peer.call(socket.create_connection, (OURS[4], 80))
            ours = listener.accept()[0]
        with ours, pytest.raises(OSError) as caught:
            await stack.start_server(print, port=80)
        assert caught.value.errno == errno.EADDRINUSE
        with theirs:
            theirs.recv(1)
        await asyncio.sleep(0.01)
        assert "TIME-WAIT" in network.ours.sh("ss -Htan")
        await stack.start_server(lambda _, writer: (writer.write(b"hi"), writer.close()), port=80)
        sock, loop = network.socket(4), asyncio.get_running_loop()
        await loop.sock_connect(sock, (OURS[4], 80))
        assert await loop.sock_recv(sock, 9) == b"hi"

    with Network("shared") as network:
        network.run(test)


def test_the_device_is_read_before_timers_run():
    async def test(stack):
        (reader, writer), sock = await network.connect(stack)
        with network.near.call(socket.socket, type=socket.SOCK_DGRAM) as noise:
            for _ in range(300):  # The ACK is several batches back.
                noise.sendto(b"", (OURS[4], 9))
        writer.write(b"hello")
        time.sleep(0.4)  # as if the process were stopped
        await asyncio.sleep(0.01)
        sock.send(b"still here")
        assert await reader.read(99) == b"still here"
        assert not stack.counters["retransmissions"]

    with Network("tun") as network:
        network.run(test, user_timeout=0.3)


def test_a_failing_trace_function_is_reported_as_the_users_and_tcp_goes_on():
    def trace(line):
        raise OSError(errno.ENOSPC, "the log is full")

    async def test(stack):
        reports = []
        asyncio.get_running_loop().set_exception_handler(lambda _, report: reports.append(report))
        await exchange(*await network.streams(stack), DATA)
        (report,) = reports
        assert "`trace`" in report["message"] and report["exception"].errno == errno.ENOSPC

    with Network("tun") as network:
        network.run(test, trace=trace)
