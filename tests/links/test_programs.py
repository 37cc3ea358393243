"""`tcpspec python`: programs that know nothing of the stack, against peers on the kernel.

On the raw link the kernel beside the stack has no address, so nothing can go round the stack.
"""

import signal
import socket
import ssl
import sys
from pathlib import Path
from subprocess import PIPE, STDOUT
from textwrap import dedent

import pytest
import trustme

from tests.links.test_commands import TCPSPEC, converse, dial, read_capture
from tests.support.kernel import KERNEL, OURS, Network
from tests.support.namespace import in_thread

PROGRAMS = Path(__file__).parent / "programs"
CLIENTS = [
    "aiohttp-http",
    "aiohttp-https",
    "httpx-http",
    "httpx-https",
    "ws",
    "wss",
    "ssh",
    "anyio",
]


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """The files of a server's certificate, and of its authority."""
    folder, authority = tmp_path_factory.mktemp("tls"), trustme.CA()
    certificate = authority.issue_cert(KERNEL[4], OURS[4])
    certificate.private_key_and_cert_chain_pem.write_to_path(folder / "ours")
    authority.cert_pem.write_to_path(folder / "authority")
    return folder / "ours", folder / "authority"


def on_stack(network, *options):
    return [*TCPSPEC, "python", *network.arguments, *options]


def run(network, tmp_path, text, *arguments):
    (tmp_path / "program.py").write_text(dedent(text))
    return network.ours.run([*on_stack(network), tmp_path / "program.py", *arguments], text=True)


@pytest.mark.parametrize("role", ["servers", "clients"])
def test_the_libraries_run_unchanged(role, keys, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONWARNINGS", "ignore::UserWarning")  # asyncssh's, on import
    with Network("raw") as network:
        network.peer.sh("ethtool -K wire tx off")  # so that the capture has whole checksums
        ours = (network.ours, on_stack(network, "--pcap", tmp_path / "x", "--no-offload"), OURS[4])
        theirs = (network.peer, [sys.executable], KERNEL[4])
        server, client = (ours, theirs) if role == "servers" else (theirs, ours)
        command = [*server[1], PROGRAMS / "servers.py", keys[0]]
        process = server[0].popen(command, stdout=PIPE, stderr=STDOUT, text=True)
        assert process.stdout.readline() == "ready\n"
        done = client[0].run([*client[1], PROGRAMS / "clients.py", server[2], keys[1]], text=True)
        assert (done.returncode, done.stderr) == (0, "")
        assert done.stdout.splitlines() == [f"{name} {client[2]}" for name in CLIENTS]
        process.terminate()
        assert process.stdout.read() == ""
    ports = {segment.source_port for segment in read_capture(tmp_path / "x") if segment.data}
    assert ports >= {7, 22, 80, 81, 443, 444}


def test_uvicorn_runs_as_a_module_with_tls_under_another_spec(keys):
    with Network("shared") as network:
        options = ["--host", "0.0.0.0", "--ssl-certfile", keys[0], "--lifespan", "off"]
        command = [*on_stack(network, "--spec", "tcp793", "--trace"), "-m", "uvicorn"]
        process = network.ours.popen(
            [*command, "application:app", *options], stderr=PIPE, cwd=PROGRAMS, text=True
        )
        assert any("Uvicorn running" in line for line in process.stderr)
        curl = ["curl", "-sf", "--noproxy", "*", "--cacert", keys[1]]
        assert network.peer.run([*curl, f"https://{OURS[4]}:8000"]).stdout.decode() == KERNEL[4]
        assert network.ours.run([*curl, "-k", "https://127.0.0.1:8000"]).stdout == b"127.0.0.1"
        process.send_signal(signal.SIGINT)
        log = process.stderr.read()
        assert process.wait(20) == 0
    assert log.count("LISTEN -> SYN-RECEIVED") == 1 and "Traceback" not in log


@pytest.mark.parametrize("ending", ["writer.close()", "pass"])
def test_what_was_written_arrives_after_the_program_has_ended(keys, tmp_path, ending):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(keys[0])

    def read_all():
        with context.wrap_socket(server.accept()[0], server_side=True) as secure:
            return len(secure.makefile("rb").read())

    program = f"""
        import asyncio, ssl, sys
        async def main():
            global writer
            context = ssl.create_default_context(cafile=sys.argv[1])
            _, writer = await asyncio.open_connection("{KERNEL[4]}", 443, ssl=context)
            writer.write(bytes(3_000_000))
            {ending}
        asyncio.run(main())
    """
    context.num_tickets = 0  # Text that is never read would end it in a reset, on any TCP.
    with Network("tun") as network, network.peer.call(socket.create_server, ("", 443)) as server:
        count = in_thread(read_all)
        done = run(network, tmp_path, program, keys[1])
        assert (done.returncode, done.stderr, count.result(20)) == (0, "", 3_000_000)


def test_sockets_that_the_program_makes_itself(tmp_path):
    program = f"""
        import asyncio, socket, sys, threading
        async def main():
            loop = asyncio.get_running_loop()
            await asyncio.start_server(
                lambda _, writer: (writer.write(b"bound"), writer.close()),
                sock=socket.create_server(("", 8)),
            )
            reader, _ = await asyncio.open_connection("127.0.0.1", 8)
            print(await reader.read())
            with socket.socket() as sock:
                sock.setblocking(False)
                await loop.sock_connect(sock, ("{KERNEL[4]}", 7))
                await loop.sock_sendall(sock, bytes(2_000_000))
                with open(sys.argv[0], "rb") as file:
                    await loop.sock_sendfile(sock, file, count=5)
                sock.shutdown(socket.SHUT_WR)
                print(sock.getsockname()[0], await loop.sock_recv(sock, 99))
            try:
                await asyncio.open_connection(sock=socket.create_connection(("{KERNEL[4]}", 7)))
            except OSError as error:
                print(error.strerror)
        async def later():
            try:
                await asyncio.open_connection("{KERNEL[4]}", 9)
            except ConnectionRefusedError as error:
                print(error)
        asyncio.run(main())
        threading.Timer(0.05, asyncio.run, [later()]).start()  # It outlives the main thread.
    """

    def answer():
        with server.accept()[0] as sock:
            count = len(sock.makefile("rb").read())
            sock.sendall(b"%d %s" % (count, converse(dial(network, 8), b"")))

    with Network("shared") as network, network.peer.call(socket.create_server, ("", 7)) as server:
        in_thread(answer)
        done = run(network, tmp_path, program)
    (warning,) = done.stderr.splitlines()
    assert warning.startswith(f"warning: a socket connects to {KERNEL[4]} without asyncio")
    first, second, third, fourth = done.stdout.splitlines()
    assert (first, second) == ("b'bound'", f"{OURS[4]} b'2000005 bound'")
    assert "connected by the kernel" in third
    assert fourth == "[Errno 111] Connection refused"  # The kernel's has other words.


def test_it_starts_and_ends_as_python_does(tmp_path):
    (tmp_path / "beside.py").write_text("STATUS = 7")
    with Network("tun") as network:
        program = "import sys, beside; print(__name__, sys.argv[1:]); sys.exit(beside.STATUS)"
        done = run(network, tmp_path, program, "--trace", "-h", "--", "-m")
        assert (done.returncode, done.stdout) == (7, "__main__ ['--trace', '-h', '--', '-m']\n")
        done = run(network, tmp_path, "open('/nowhere')")
        assert done.returncode == 1
        assert done.stderr.splitlines()[1].endswith('program.py", line 1, in <module>')
        for missing in (["nothing.py"], ["-m", "nothing"]):
            done = network.ours.run([*on_stack(network), *missing], text=True)
            assert done.returncode == 2 and "nothing" in done.stderr
