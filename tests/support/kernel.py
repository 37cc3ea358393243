"""A stack and Linux's own TCP, in namespaces joined by each kind of link."""

import asyncio
import socket
from contextlib import ExitStack

from tcpstack import Stack
from tests.support.namespace import Namespace, require_tun

KERNEL = {4: "192.0.2.1", 6: "2001:db8::1"}
OURS = {4: "192.0.2.2", 6: "2001:db8::2"}
FAR = {4: "192.0.2.130", 6: "2001:db8:1::2"}
CIDRS = [f"{OURS[4]}/25", f"{OURS[6]}/64"]

#: "shared" is a raw link whose addresses the kernel beside the stack has too.
LINKS = ["tun", "raw", "shared"]


def add_addresses(namespace, device, v4, v6):
    namespace.sh(f"ip addr add {v4}/25 dev {device}", f"ip addr add {v6}/64 dev {device} nodad")


def new_namespace():
    namespace = Namespace()
    namespace.sysctl("net.ipv6.conf.default.accept_dad", 0)
    return namespace


class Network(ExitStack):
    """The stack runs in `ours`. Its neighbour is the kernel of `near`, and its peer that of `peer`.

    With `far_mtu` the neighbour is a router, and the peer lies beyond a link of that MTU.
    """

    def __init__(self, link, far_mtu=None):
        super().__init__()
        self.link, self.peer_address = link, KERNEL
        self.peer = self.near = self.ours = self.enter_context(new_namespace())
        if link == "tun":
            require_tun()
            self.near.sh("ip tuntap add wire mode tun", "ip link set wire up")
        else:
            self.ours = self.enter_context(new_namespace())
            self.near.veth("wire", self.ours, "wire")
        add_addresses(self.near, "wire", *KERNEL.values())
        if link == "shared":
            add_addresses(self.ours, "wire", *OURS.values())
        if far_mtu:
            self._add_far_side(far_mtu)

    def _add_far_side(self, mtu):
        self.peer, self.peer_address = self.enter_context(new_namespace()), FAR
        self.near.veth("far", self.peer, "far")
        add_addresses(self.near, "far", "192.0.2.129", "2001:db8:1::1")
        add_addresses(self.peer, "far", *FAR.values())
        self.peer.sh(
            "ip route add default via 192.0.2.129", "ip route add default via 2001:db8:1::1"
        )
        # Only the router's route knows, so the peer's MSS gives nothing away.
        for address in FAR.values():
            self.near.sh(f"ip route add {address} dev far mtu lock {mtu}")
        self.near.sysctl("net.ipv4.ip_forward", 1)
        self.near.sysctl("net.ipv6.conf.all.forwarding", 1)

    @property
    def arguments(self):
        """The same link on the command line."""
        return ["--tun" if self.link == "tun" else "--raw", "wire", *(f"--addr={c}" for c in CIDRS)]

    def start(self, test, **options):
        """Run `await test(stack)` in the stack's namespace. Returns a future."""

        async def main():
            if self.link == "tun":
                stack = Stack.tun("wire", CIDRS, **options)
            else:
                stack = Stack.raw("wire", CIDRS, gateway=list(KERNEL.values()), **options)
            async with stack, asyncio.timeout(120):
                return await test(stack)

        return self.ours.start(asyncio.run, main())

    def run(self, test, **options):
        return self.start(test, **options).result()

    def socket(self, version):
        sock = self.peer.call(socket.socket, socket.AF_INET if version == 4 else socket.AF_INET6)
        sock.setblocking(False)
        return self.enter_context(sock)

    async def connect(self, stack, version=4, opener="kernel"):
        """One connection: our reader and writer, and the kernel's socket."""
        loop, sock = asyncio.get_running_loop(), self.socket(version)
        if opener == "kernel":
            accepted = asyncio.Queue()
            server = await stack.start_server(lambda *streams: accepted.put_nowait(streams))
            await loop.sock_connect(sock, (OURS[version], server.port))
            return await accepted.get(), sock
        sock.bind((self.peer_address[version], 0))
        sock.listen()
        ours = await stack.open_connection(*sock.getsockname()[:2])
        return ours, self.enter_context((await loop.sock_accept(sock))[0])

    async def streams(self, stack, version=4, opener="kernel"):
        """One connection: our reader and writer, and the kernel's."""
        ours, sock = await self.connect(stack, version, opener)
        return ours, await asyncio.open_connection(sock=sock)


async def exchange(first, second, data):
    """Send `data` both ways at once between two pairs of streams. `first` closes first."""

    async def send(writer):
        for start in range(0, len(data), 1 << 18):
            writer.write(data[start : start + (1 << 18)])
            await writer.drain()

    async def expect(reader):
        position = 0
        while position < len(data):
            chunk = await reader.read(1 << 20)
            if not chunk or not data.startswith(chunk, position):
                raise AssertionError(f"the stream ends or differs after {position} bytes")
            position += len(chunk)

    await asyncio.gather(send(first[1]), send(second[1]), expect(first[0]), expect(second[0]))
    for (_, writer), (reader, _) in [(first, second), (second, first)]:
        writer.write_eof()
        assert await reader.read() == b""
    for _, writer in (first, second):
        writer.close()
        await writer.wait_closed()
