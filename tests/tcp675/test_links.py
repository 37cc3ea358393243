"""Two instances on real links, in private namespaces."""

import asyncio
import socket
from contextlib import ExitStack
from random import Random

import pytest

from tcpstack import Stack
from tcpstack.tcp675 import Tcp675
from tests.support.namespace import Namespace, require_tun

LETTERS = [b"first", Random(1).randbytes(50_000), b"third"]


class User:
    def __init__(self, connection):
        self.connection, self._messages = connection, asyncio.Queue()
        connection.on_message = self._messages.put_nowait

    async def hears(self, call, code=0):
        """The next message, but for the news that a socket was bound."""
        while (message := await self._messages.get()).event.code == 2:
            pass
        assert (message.call, message.event.code) == (call, code)
        return message


async def correspond(stack_a, stack_b):
    async with asyncio.timeout(30), stack_a, stack_b:
        tcp_a, tcp_b = Tcp675(stack_a.ip), Tcp675(stack_b.ip)
        a, b = User(tcp_a.open(1, tcp_b.socket(2))), User(tcp_b.open(2))
        for sender, receiver in ((a, b), (b, a)):
            for letter in LETTERS:
                sender.connection.send(letter)
                receiver.connection.receive()
            for letter in LETTERS:
                assert (await receiver.hears("RECEIVE"))[2:] == (letter, True)
                await sender.hears("SEND")
        a.connection.send(bytes(100_000))
        a.connection.interrupt()
        await a.hears("SEND", 10)
        await b.hears("", 11)
        await a.hears("INTERRUPT")
        b.connection.receive()
        a.connection.send(b"afterwards")
        assert (await b.hears("RECEIVE")).buffer == b"afterwards"
        await a.hears("SEND")
        a.connection.close()
        await b.hears("", 12)
        b.connection.close()
        await a.hears("CLOSE")


@pytest.mark.parametrize("network", ["192.0.2.{}/24", "2001:db8::{}/64"])
def test_over_a_veth_pair_between_two_namespaces(network):
    with Namespace() as left, Namespace() as right, ExitStack() as cleanup:
        left.veth("wire", right, "wire")
        sniffer = right.call(socket.socket, socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(3))
        cleanup.enter_context(sniffer).settimeout(5)
        a = left.call(Stack.raw, "wire", network.format(1))
        b = right.call(Stack.raw, "wire", network.format(2))
        left.call(asyncio.run, correspond(a, b))
        protocol_at, header_size = (6, 40) if ":" in network else (9, 20)
        while (packet := sniffer.recv(2000))[protocol_at] != 253:
            pass
        assert packet[header_size : header_size + 2] == b"\x31\x20"


def test_over_two_tun_devices_with_the_kernel_as_router():
    require_tun()
    with Namespace() as router:
        router.sysctl("net.ipv4.ip_forward", 1)
        a = router.call(Stack.tun, "left", "192.0.2.2/25")
        b = router.call(Stack.tun, "right", "192.0.2.130/25")
        router.call(asyncio.run, correspond(a, b))
