"""The programs in examples/, and TLS, against the kernel."""

import asyncio
import json
import signal
import socket
import ssl
import sys
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

import pytest
import trustme

from tests.support.kernel import KERNEL, OURS, Network
from tests.support.namespace import Namespace, require_tun

EXAMPLES = Path(__file__).parents[2] / "examples"
DATA = bytes(range(256)) * 4000


@contextmanager
def example(name, *arguments):
    require_tun()
    with Namespace() as namespace:
        command = [sys.executable, EXAMPLES / name, *arguments]
        process = namespace.popen(command, stdout=PIPE, stderr=PIPE)
        assert b"listening" in process.stdout.readline()
        yield namespace
        process.send_signal(signal.SIGINT)
        assert (process.wait(20), process.stderr.read()) == (0, b"")


def trusting(authority):
    context = ssl.create_default_context()
    authority.configure_trust(context)
    return context


def test_tls_echo(tmp_path):
    authority = trustme.CA()
    authority.issue_cert(OURS[4]).private_key_and_cert_chain_pem.write_to_path(tmp_path / "pem")
    with example("tls_echo.py", tmp_path / "pem") as namespace:
        plain = namespace.call(socket.create_connection, (OURS[4], 4433), 20)
        with trusting(authority).wrap_socket(plain, server_hostname=OURS[4]) as secure:
            secure.sendall(DATA)
            assert secure.makefile("rb").read(len(DATA)) == DATA


def test_aiohttp_server():
    with example("aiohttp_server.py") as namespace:

        def curl(path, *options, **keywords):
            command = ["curl", "-sf", "--noproxy", "*", *options, f"http://{OURS[4]}{path}"]
            return namespace.run(command, check=True, **keywords).stdout

        assert json.loads(curl("/status"))["state"] == "ESTABLISHED"
        assert curl("/echo", "--data-binary", "@-", input=DATA) == DATA
        assert curl("/") == (EXAMPLES / "aiohttp_server.py").read_bytes()


def test_a_tls_client_checks_the_certificate_and_can_upgrade():
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(KERNEL[4]).configure_cert(context)

    def greet(reader, writer):
        writer.write(DATA)
        writer.close()

    async def test(stack):
        async with await asyncio.start_server(greet, KERNEL[4], 443, ssl=context):
            reader, writer = await stack.open_connection(KERNEL[4], 443, ssl=trusting(authority))
            assert await reader.read() == DATA
            reader, writer = await stack.open_connection(KERNEL[4], 443)
            await writer.start_tls(trusting(authority), server_hostname=KERNEL[4])
            assert await reader.read() == DATA
            with pytest.raises(ssl.SSLCertVerificationError):
                await stack.open_connection(KERNEL[4], 443, ssl=trusting(trustme.CA()))

    with Network("tun") as network:
        network.run(test)
