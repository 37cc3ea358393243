"""`tcpspec serve`, `connect` and `listen`, as a user runs them."""

import os
import signal
import socket
import struct
import sys
from contextlib import suppress
from pathlib import Path
from random import Random
from subprocess import DEVNULL, PIPE

import dpkt
import pytest

from tcpspec.demo.kernel_echo import talk_to_kernel
from tcpspec.demo.lossy_transfer import transfer
from tests.support.hosts import SPECS, decode
from tests.support.kernel import KERNEL, OURS, Network
from tests.support.namespace import Namespace, in_thread, require_tun, unavailable

TCPSPEC = [sys.executable, "-c", "from tcpspec.cli import main; main()"]
ROOT = Path(__file__).parents[2]
DATA = Random(0).randbytes(3_000_000)


def start(network, *arguments, **keywords):
    """Start a command on the network's link, and wait until it is ready."""
    process = network.ours.popen(
        [*TCPSPEC, *arguments, *network.arguments], stderr=PIPE, **keywords
    )
    seen = b""
    while not (line := process.stderr.readline()).startswith((b"serving", b"listening")):
        seen += line
        assert line, seen.decode()
    return process


def dial(network, port, version=4):
    return network.peer.call(socket.create_connection, (OURS[version], port), 20)


def converse(sock, data):
    """Send `data`, close, and return all that comes."""

    def send():
        sock.sendall(data)
        sock.shutdown(socket.SHUT_WR)

    with sock, sock.makefile("rb") as stream:
        sending = in_thread(send)
        got = stream.read()
        sending.result()
        return got


def read_capture(path):
    with path.open("rb") as file:
        packets = [packet for _, packet in dpkt.pcap.Reader(file)]
    assert path.stat().st_size == 24 + sum(16 + len(packet) for packet in packets)
    return [decode(packet) for packet in packets if packet[0] == 0x45 and packet[9] == 6]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A network with every service running, and http's root."""
    outside = tmp_path_factory.mktemp("outside")
    root = outside / "root"
    (root / "sub").mkdir(parents=True)
    (root / "trap").mkdir()
    (root / "big file.bin").write_bytes(DATA)
    (root / "sub" / "<b>.txt").write_text("text")
    (root / "sub" / "é.txt").write_text("text")
    (outside / "secret").write_text("secret")
    (outside / "root-sibling").write_text("secret")
    (root / "link").symlink_to(outside / "secret")
    (root / "trap" / "index.html").symlink_to(outside / "secret")
    (root / "loop").symlink_to(root / "loop")
    os.mkfifo(root / "pipe")
    with Network("raw") as network:
        process = start(
            network, "serve", "echo:7", "discard:9", "chargen:19", "http:80", "--root", root
        )
        yield network, root
        process.terminate()
        assert (process.wait(20), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("version", [4, 6])
def test_each_service_does_its_job_and_closes_on_the_peers_fin(site, version):
    network, _ = site
    assert converse(dial(network, 7, version), DATA) == DATA
    assert converse(dial(network, 9, version), DATA) == b""
    sock = dial(network, 19, version)
    assert sock.recv(3) == b' !"'
    assert len(converse(sock, b"").split(b"\r\n")[1]) == 72
    assert converse(dial(network, 80, version), b"") == b""


def test_a_reset_in_mid_transfer_disturbs_nothing(site):
    network, _ = site
    for port in (7, 19, 80):
        with dial(network, port) as sock:
            sock.sendall(b"GET /big%20file.bin HTTP/1.1\r\n\r\n")
            sock.recv(1)
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    assert converse(dial(network, 7), b"hello") == b"hello"


def http(network, *lines):
    return converse(
        dial(network, 80), "".join(f"{line} HTTP/1.1\r\n\r\n" for line in lines).encode()
    )


def test_http_answers_each_kind_of_request(site):
    network, _ = site
    head, body = http(network, "HEAD /big%20file.bin?x", "GET /sub/%3Cb%3E.txt").split(
        b"\r\n\r\n", 1
    )
    assert b"Content-Length: 3000000" in head
    assert body.startswith(b"HTTP/1.1 200") and body.endswith(b"\r\n\r\ntext")
    assert b"Location: /sub/\r\n" in http(network, "GET /sub")
    assert b'<a href="%3Cb%3E.txt">&lt;b&gt;.txt</a>' in http(network, "GET /sub/")
    assert http(network, "PUT /x").startswith(b"HTTP/1.1 405")
    assert http(network, "nonsense").startswith(b"HTTP/1.1 400")


@pytest.mark.parametrize(
    "target",
    ["//sub/%3Cb%3E.txt", "/sub/<b>.txt?q=é", "/sub/é.txt#x", "http://any:80/sub/%C3%A9.txt?a//b"],
)
def test_http_finds_the_file_of_an_ordinary_target(site, target):
    assert http(site[0], f"GET {target}").endswith(b"\r\n\r\ntext")


@pytest.mark.parametrize(
    ("fields", "status", "content_range", "part"),
    [
        ("Range: bytes=10-19", 206, "10-19", slice(10, 20)),
        ("Range: bytes=2999990-", 206, "2999990-2999999", slice(-10, None)),
        ("Range: bytes=2999990-9999999", 206, "2999990-2999999", slice(-10, None)),
        ("Range: bytes=-5", 206, "2999995-2999999", slice(-5, None)),
        ("Range: bytes=3000000-", 416, "*", None),
        ("Range: bytes=-0", 416, "*", None),
        ("Range: bytes=9-1", 200, None, slice(None)),
        ("Range: bytes=0-1,5-6", 200, None, slice(None)),
        ('Range: bytes=0-1\r\nIf-Range: "older"', 200, None, slice(None)),
    ],
)
def test_http_answers_ranges(site, fields, status, content_range, part):
    request = f"GET /big%20file.bin HTTP/1.1\r\nHost: x\r\n{fields}\r\n\r\n"
    head, body = converse(dial(site[0], 80), request.encode()).split(b"\r\n\r\n", 1)
    assert head.startswith(b"HTTP/1.1 %d" % status)
    assert (f"Content-Range: bytes {content_range}/3000000".encode() in head) == bool(content_range)
    assert part is None or body == DATA[part]


def test_http_refuses_an_upload_without_resetting_it(site):
    request = b"PUT /x HTTP/1.1\r\nContent-Length: 3000000\r\n\r\n" + DATA
    answer = converse(dial(site[0], 80), request)
    assert answer.startswith(b"HTTP/1.1 405") and b"Connection: close" in answer


def test_http_serves_nothing_outside_its_root(site):
    network, root = site
    paths = ["/../secret", "/%2e%2e/secret", "/sub/..%2f..%2fsecret", "/../root-sibling", "/../"]
    paths += [f"/{root.parent}/secret", "../secret", "/link", "/trap/", "/loop", "/pipe", "/%00"]
    for path in paths:
        assert http(network, f"GET {path}").startswith(b"HTTP/1.1 404"), path


@pytest.mark.parametrize("spec", SPECS)
def test_curl_fetches_a_file_over_a_new_tun_device(spec, tmp_path):
    (tmp_path / "file").write_bytes(DATA)
    require_tun()
    with Namespace() as namespace:
        link = ["--tun", "tun0", "--addr", "192.0.2.2/24", "--spec", spec]
        process = namespace.popen(
            [*TCPSPEC, "serve", "http:80", "--root", tmp_path, *link], stderr=PIPE
        )
        assert process.stderr.readline() == b"serving http:80 on 192.0.2.2\n"
        curl = ["curl", "-sf", "--noproxy", "*", "http://192.0.2.2/file"]
        assert namespace.run(curl).stdout == DATA
        process.kill()
        process.wait()
        assert "tun0" not in namespace.sh("ip link")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_with_the_capture_whole(number, tmp_path):
    with Network("tun") as network:
        process = start(network, "serve", "chargen:19", "--pcap", tmp_path / "x", "--no-offload")
        with dial(network, 19) as sock, sock.makefile("rb") as stream:
            stream.read(500_000)
            process.send_signal(number)
            assert (process.wait(20), process.stderr.read()) == (0, b"")
        segments = read_capture(tmp_path / "x")
        assert sum(segment.data for segment in segments) >= 500_000
        assert "RST" in str(segments[-1])


def test_being_killed_on_a_shared_address_leaves_nothing_behind():
    with Network("shared") as network:
        look = ["ss -Htl0", "nft list ruleset", "ip maddr", "ip route"]
        before = [network.ours.sh(command) for command in look]
        process = start(network, "serve", "echo:7")
        assert converse(dial(network, 7), b"hello") == b"hello"
        assert ":7" in network.ours.sh("ss -Htln")
        process.kill()
        process.wait()
        assert [network.ours.sh(command) for command in look] == before


def test_listen_joins_a_connection_to_standard_input_and_output(tmp_path):
    (tmp_path / "in").write_bytes(DATA)
    with Network("tun") as network, (tmp_path / "in").open("rb") as source:
        process = start(network, "listen", "9000", stdin=source, stdout=PIPE)
        answer = in_thread(converse, dial(network, 9000, 6), DATA[::-1])
        assert process.communicate(timeout=20) == (DATA[::-1], b"")
        assert (process.returncode, answer.result()) == (0, DATA)


def test_connect_does_too_and_traces_its_rules():
    with (
        Network("raw") as network,
        network.peer.call(socket.create_server, (KERNEL[4], 7)) as server,
    ):
        answer = in_thread(lambda: converse(server.accept()[0], b"from the kernel"))
        command = [*TCPSPEC, "connect", KERNEL[4], "7", "--trace", *network.arguments]
        result = network.ours.run(command, input="from us", text=True)
        assert (result.returncode, result.stdout) == (0, "from the kernel")
        assert answer.result() == b"from us"
        assert "SYN-SENT -> ESTABLISHED" in result.stderr
        assert "syn_sent_check_syn (spec/rfc793/rules/segments.spec:" in result.stderr


def test_a_failed_connection_exits_with_1():
    with Network("tun") as network:
        result = network.ours.run(
            [*TCPSPEC, "connect", KERNEL[4], "9", *network.arguments], stdin=DEVNULL
        )
        assert (result.returncode, result.stderr) == (
            1,
            b"error: 192.0.2.1 port 9: Connection refused\n",
        )
        process = start(network, "listen", "9000", stdin=PIPE, stdout=PIPE)
        with dial(network, 9000) as sock:
            sock.sendall(b"x")
            assert process.stdout.read(1) == b"x"
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        assert process.wait(20) == 1
        assert b"Connection reset" in process.stderr.read()


@pytest.mark.parametrize("spec", SPECS)
def test_connect_prints_a_reply_that_a_reset_follows(spec):
    def refuse():
        with server.accept()[0] as sock:
            sock.recv(1)
            sock.sendall(b"413")

    with Network("tun") as network, network.peer.call(socket.create_server, ("", 80)) as server:
        in_thread(refuse)
        command = [*TCPSPEC, "connect", KERNEL[4], "80", "--spec", spec, *network.arguments]
        result = network.ours.run(command, input=DATA * 4)
    assert (result.returncode, result.stdout) == (1, b"413")
    assert b"Connection reset" in result.stderr


def test_a_rule_that_never_rests_is_named_and_the_server_goes_on(tmp_path):
    edition = 'include "tcp793"\noutput spin in CLOSE-WAIT, LAST-ACK when true { }\n'
    (tmp_path / "my.spec").write_text(edition)
    with Network("tun") as network:
        process = start(network, "serve", "echo:7", "--spec", tmp_path / "my.spec")
        with dial(network, 7) as bystander:
            with dial(network, 7) as sock:
                sock.shutdown(socket.SHUT_WR)
                with suppress(ConnectionResetError):
                    sock.recv(1)
            bystander.sendall(b"x")
            assert bystander.recv(1) == b"x"
            process.terminate()
            assert process.wait(20) == 0
        assert b"the output rule spin (my.spec:2) still fires" in process.stderr.read()


def test_a_transfer_that_is_cut_short_does_not_exit_with_0():
    with Network("tun") as network, Path("/dev/full").open("wb") as full:
        process = start(network, "listen", "9000", stdin=PIPE, stdout=DEVNULL)
        process.send_signal(signal.SIGINT)
        assert (process.wait(20), process.stderr.read()) == (130, b"")
        process = start(network, "listen", "9000", stdin=PIPE, stdout=full)
        with dial(network, 9000) as sock:
            sock.sendall(b"x")
            assert process.wait(20) == 1
        assert process.stderr.read().startswith(b"error: standard output: No space")


def test_an_edited_spec_changes_the_packets(tmp_path):
    edition = (
        f'include "{ROOT / "tcp793.spec"}"\namend def advertised_window = min(RCV.WND, 1234)\n'
    )
    (tmp_path / "my.spec").write_text(edition)
    with Network("tun") as network:
        options = ["--spec", tmp_path / "my.spec", "--pcap", tmp_path / "x", "--no-offload"]
        start(network, "serve", "echo:7", *options)
        assert converse(dial(network, 7), DATA[:5000]) == DATA[:5000]
    assert {s.wnd for s in read_capture(tmp_path / "x") if s.source_port == 7} == {1234}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("serve ech:7", "did you mean `echo`"),
        ("serve echo", "needs a port"),
        ("serve echo:7 http:7", "given twice"),
        ("serve http:80 --root /dev/null", "not a directory"),
        ("listen 7 --addr 192.0.2.2/24", "choose one link"),
        ("listen 7 --tun tun0", "give the stack an address"),
        ("listen 7 --tun tun0 --addr 192.0.2.2", "prefix length"),
        ("listen 7 --tun tun0 --addr 192.0.2.2/24 --timeout 0", "--timeout must be"),
        ("connect 192.0.2 7 --tun tun0 --addr 192.0.2.2/24", "not an address or a host name"),
        ("connect a..b 7 --tun tun0 --addr 192.0.2.2/24", "not an address or a host name"),
        ("listen 7 --raw nothing --addr 192.0.2.2/24", "no interface nothing"),
    ],
)
def test_bad_usage_exits_with_2_and_says_why(arguments, message):
    with Namespace() as namespace:
        result = namespace.run([*TCPSPEC, *arguments.split()], text=True)
    assert result.returncode == 2
    assert message in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize("spec", SPECS)
def test_the_demos_transfer_is_repeatable_and_intact(spec):
    first, second = (transfer(spec, DATA[:20_000]) for _ in range(2))
    assert first.intact
    assert [str(c.segment) for c in first.crossings] == [str(c.segment) for c in second.crossings]
    assert "lost" in {crossing.fate for crossing in first.crossings}
    opening = next(c for c in first.crossings if c.fate == "delivered")
    assert opening.states == {"A": "SYN-SENT", "B": "SYN-RECEIVED"}


@pytest.mark.parametrize("link", ["TUN", "veth"])
def test_the_demo_talks_to_the_kernel(link, monkeypatch):
    if link == "veth":
        monkeypatch.setattr("tcpstack.link.tun.CLONE_DEVICE", "/dev/null/absent")
    else:
        require_tun()
    outcome, message = talk_to_kernel("tcp793", DATA)
    if outcome == "skipped":
        unavailable(message)
    assert outcome == "intact"
    assert link in message
