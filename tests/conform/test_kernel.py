"""Linux against Linux, and against our stack, raises no alarm."""

import asyncio
import os
import socket
import struct
import time
from contextlib import ExitStack, suppress
from random import Random

import pytest

from tests.conform.healthy import ETHERNET, Path, Tap, real
from tests.support.captures import assert_no_concerns, assert_verdicts, judge, pcap
from tests.support.kernel import Network, add_addresses, exchange, new_namespace
from tests.support.namespace import in_thread

ROUNDS = int(os.environ.get("TCPSPEC_CONFORM_ROUNDS", "1"))
SERVER = {4: "192.0.2.130", 6: "2001:db8:1::2"}
PATIENCE = 0.7  # seconds; what takes longer is cut short, which is a workload too


def routed(stack, loss, offload):
    """A client, a router and a server. Packets are lost before and after the client's link."""
    client, router, server = (stack.enter_context(new_namespace()) for _ in range(3))
    router.veth("near", client, "wire")
    router.veth("far", server, "wire")
    add_addresses(router, "near", "192.0.2.1", "2001:db8::1")
    add_addresses(client, "wire", "192.0.2.2", "2001:db8::2")
    add_addresses(router, "far", "192.0.2.129", "2001:db8:1::1")
    add_addresses(server, "wire", *SERVER.values())
    client.sh("ip route add default via 192.0.2.1", "ip route add default via 2001:db8::1")
    server.sh("ip route add default via 192.0.2.129", "ip route add default via 2001:db8:1::1")
    router.sysctl("net.ipv4.ip_forward", 1)
    router.sysctl("net.ipv6.conf.all.forwarding", 1)
    for end in (client, server):
        end.sysctl("net.ipv4.tcp_fastopen", 0x403)
        if not offload:
            end.sh("ethtool -K wire tso off gso off tx off")
    if loss:
        client.lose(loss)
        rule = f"meta l4proto tcp numgen random mod 100 < {loss} drop;"
        chain = f"chain f {{ type filter hook forward priority 0; {rule} }};"
        router.sh(f"nft 'table inet loss {{ {chain} }}'")
    return client, router, server


def behave(sock, random):
    """A user who writes, reads, stalls, half-closes, and leaves with or without good manners."""
    with sock, suppress(OSError):
        sock.settimeout(PATIENCE)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, random.random() < 0.5)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 1)
        if random.random() < 0.2:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        deadline = time.monotonic() + PATIENCE
        for _ in range(random.randrange(40)):
            draw = random.random()
            if time.monotonic() > deadline:
                break
            with suppress(TimeoutError):
                if draw < 0.4:
                    sock.send(bytes(random.choice([1, 100, 1448, 20_000, 100_000])))
                elif draw < 0.42:
                    sock.send(b"!", socket.MSG_OOB)
                elif draw < 0.95:
                    sock.recv(random.choice([100, 2**20]))
                else:
                    time.sleep(0.3)
        if random.random() < 0.7:
            sock.shutdown(socket.SHUT_WR)
            while sock.recv(2**20) and time.monotonic() < deadline + PATIENCE:
                pass


def new_socket(namespace, version, random):
    sock = namespace.call(socket.socket, socket.AF_INET if version == 4 else socket.AF_INET6)
    sock.settimeout(PATIENCE)
    if random.random() < 0.5:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, random.choice([1, 4000, 30_000]))
    if random.random() < 0.3:
        # Linux's SYN cookies round a smaller MSS up, and it then does send too much.
        least = 536 if version == 4 else 1220
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, least + random.choice([0, 100]))
    return sock


def converse(client, server, port, seed):
    """Connections to one port, from one port; the last finds it closed."""
    random = Random(seed)
    version = random.choice([4, 6])
    address = SERVER[version], port

    def connect(user):
        with new_socket(client, version, random) as sock, suppress(OSError):
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            sock.bind(("", port))
            if random.random() < 0.3:
                sock.setsockopt(socket.IPPROTO_TCP, 30, 1)  # TCP_FASTOPEN_CONNECT
            sock.connect(address)
            behave(sock, user)

    with new_socket(server, version, random) as listener:
        listener.bind(address)
        listener.listen()
        for turn in range(2):
            connecting = in_thread(connect, Random(f"{seed} client {turn}"))
            with suppress(OSError):
                behave(listener.accept()[0], Random(f"{seed} server {turn}"))
            connecting.result()
    connect(random)


SETTINGS = [
    {},
    {"tcp_ecn": 1},
    {"tcp_sack": 0, "tcp_timestamps": 0, "tcp_window_scaling": 0},
    {"tcp_mtu_probing": 2, "tcp_tw_reuse": 1},
]


@pytest.mark.parametrize("turn", range(ROUNDS))
@pytest.mark.parametrize(("loss", "offload"), [(0, True), (5, False), (5, True)])
def test_kernel_to_kernel(loss, offload, turn, tmp_path):
    with ExitStack() as stack:
        client, router, server = routed(stack, loss, offload)
        for name, value in SETTINGS[(turn + bool(loss) * (1 + offload)) % len(SETTINGS)].items():
            for end in (client, server):
                end.sysctl(f"net.ipv4.{name}", value)
        # After a loss, Linux can take a keep-alive for the cookie, and really miscounts.
        server.sysctl("net.ipv4.tcp_syncookies", 2 if not loss and not turn % 2 else 0)
        tap = Tap(router, "near")
        talks = [
            in_thread(converse, client, server, 5000 + n, f"{loss} {offload} {turn} {n}")
            for n in range(30)
        ]
        for talk in talks:
            talk.result()
        frames = tap.frames()
    (tmp_path / "kernel.pcap").write_bytes(capture := pcap(frames, ETHERNET))
    for spec in ("tcp9293", "tcp793"):
        results = judge(capture, spec)
        assert len(results) >= 40
        assert_verdicts(results, "conforms")
        # With buffers this small, Linux now and then does take back window or drop what it holds.
        assert_no_concerns([result for result in results if result.concerns][2:])
    assert_verdicts(judge(pcap(frames, ETHERNET, snap=128)), "conforms", "inconclusive")
    assert_verdicts(judge(pcap(frames[len(frames) // 2 :], ETHERNET)), "conforms", "inconclusive")


@pytest.mark.parametrize("turn", range(ROUNDS))
@pytest.mark.parametrize("loss", [0, 3])
@pytest.mark.parametrize("spec", ["tcp9293", "tcp793"])
def test_kernel_to_our_stack(spec, loss, turn):
    with Network("raw") as network:
        network.near.lose(loss)
        tap = Tap(network.near, "wire")

        async def talk(stack, version, opener):
            await exchange(*await network.streams(stack, version, opener), bytes(100_000))

        async def both(stack):
            stack.linger = PATIENCE
            with suppress(TimeoutError):
                async with asyncio.timeout(3 * PATIENCE):
                    await asyncio.gather(talk(stack, 4, "kernel"), talk(stack, 6, "ours"))

        network.run(both, spec=spec, offload=not loss)
        results = judge(pcap(tap.frames(), ETHERNET), spec)
    assert sum(result.segments for result in results) > 15
    assert_verdicts(results, "conforms")
    assert_no_concerns(results)


@pytest.mark.parametrize(("ours", "loss"), [(None, 0), (None, 0.02), (1, 0.02)])
def test_a_path_with_delay_draws_no_concern(ours, loss):
    for capture in real(Path(0.03, loss), 0, 6, ours):
        results = judge(capture)
        assert len(results) == 6
        assert all(0.03 < result.figures.round_trip < 0.3 for result in results)
        assert_verdicts(results, "conforms")
        assert_no_concerns(results)
