"""The extensions in examples/, checked, and run against the kernel."""

import asyncio
import socket
from dataclasses import replace

import pytest

from tcpspec.cli.specs import machine_of
from tcpspec.model import build
from tcpspec.supplies import Supplies
from tests.support.hosts import PORT, B, Pair
from tests.support.kernel import KERNEL, OURS, Network
from tests.support.specs import ROOT, result, run_check

TCP_FASTOPEN = 23
SYN_DATA = 0x20  # in tcp_info's options: the text of the SYN was acknowledged


@pytest.fixture(scope="module")
def fast_open():
    return build.load(str(ROOT / "examples/fast_open/fast_open.spec"))


@pytest.fixture(scope="module")
def options(fast_open):
    host = Supplies(host=ROOT / "examples/fast_open/host.py")
    return {"spec": machine_of(fast_open), **host.options()}


def used_fast_open(sock):
    return bool(sock.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 8)[5] & SYN_DATA)


def test_linux_and_we_accept_each_others_text_on_a_syn(options):
    async def echo(reader, writer):
        writer.write(await reader.read(100))
        writer.close()

    def kernel_asks(port):
        with socket.socket() as sock:
            sock.sendto(b"theirs", socket.MSG_FASTOPEN, (OURS[4], port))
            sock.settimeout(20)
            return sock.recv(100), used_fast_open(sock)

    async def test(stack):
        loop, server = asyncio.get_running_loop(), await stack.start_server(echo)
        for expected in (False, True):
            answer = await asyncio.wrap_future(network.peer.start(kernel_asks, server.port))
            assert answer == (b"theirs", expected)
        listener = network.socket(4)
        listener.setsockopt(socket.IPPROTO_TCP, TCP_FASTOPEN, 5)
        listener.bind((KERNEL[4], 0))
        listener.listen()
        for expected in (False, True):
            _, writer = await stack.open_connection(*listener.getsockname(), text=b"ours")
            with (await loop.sock_accept(listener))[0] as sock:
                assert (await loop.sock_recv(sock, 100), used_fast_open(sock)) == (
                    b"ours",
                    expected,
                )
            writer.close()

    with Network("tun") as network:
        network.peer.sysctl("net.ipv4.tcp_fastopen", 3)
        network.run(test, **options)


def test_a_listener_hands_over_text_early_and_only_for_its_own_cookie(options):
    pair = Pair(**options)
    listener = pair.b.listen((None, PORT))

    def states_of_a_new_connection():
        pair.a.open(foreign=(B, PORT), text=b"request")
        pair.until(lambda: (found := listener.accept()) and accepted.append(found) is None)
        state = accepted[-1].state
        pair.run()
        assert (accepted[-1].receive(), listener.accept()) == (b"request", None)
        return state

    accepted = []
    assert states_of_a_new_connection() == "ESTABLISHED"
    assert states_of_a_new_connection() == "SYN-RECEIVED"
    accepted[-1].host.face.__own__.shared.key = b"another"
    assert states_of_a_new_connection() == "ESTABLISHED"
    assert states_of_a_new_connection() == "SYN-RECEIVED"


def test_the_search_shows_the_duplicate_delivery(fast_open):
    name, search = "text_of_a_syn_is_delivered_once", "a duplicate SYN with text"
    report = run_check(replace(fast_open, searches={search: fast_open.searches[search]}), [name])
    found = result(report, name)
    assert found.verdict == "changed"
    assert (
        sum(
            step.move.segment is not None and step.move.segment["DATA"] > 0
            for step in found.trace.steps
        )
        == 2
    )


def test_tcpdump_decodes_the_user_timeout_option_which_is_proved(tmp_path):
    spec = build.load(str(ROOT / "examples/user_timeout.spec"))
    own = [
        name
        for name, each in spec.properties.items()
        if each.span and each.span.file is spec.files[0]
    ]
    assert len(own) == 3
    assert run_check(spec, [*own, "text_and_options_fit_the_mss"], quick=True).exit_status == 0

    async def test(stack):
        (_, writer), (reader, _) = await network.streams(stack, opener="ours")
        writer.get_extra_info("connection").call("SET-TIMEOUT", timeout=36_000_000)
        writer.write(b"x")
        assert await reader.read(1) == b"x"

    with Network("tun") as network:
        network.run(test, spec=machine_of(spec), user_timeout=600, pcap=tmp_path / "pcap")
        dump = network.peer.sh(f"tcpdump -n -r {tmp_path / 'pcap'}")
    # 600 seconds, and then 600 minutes. The figure that tcpdump adds takes another bit for G.
    assert (dump.count("uto 0x258 "), dump.count("uto 0x8258")) == (2, 1), dump
