"""An Ethernet interface, through a packet socket (packet(7)).

All that it sets up belongs to a socket, so nothing outlives the process.
"""

import ctypes
import errno
import socket
import struct
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from os import read, writev

from tcpstack.address import Interface, is_link_local, show
from tcpstack.buffers import Bytes
from tcpstack.errors import Malformed, SetupError
from tcpstack.link import device, ethernet, vnet
from tcpstack.link.base import BATCH
from tcpstack.link.watched import WatchedLink, gone
from tcpstack.timers import Timers
from tcpstack.wire import icmp, neighbour

_SOL_PACKET, _ADD_MEMBERSHIP, _VNET_HEADER = 263, 1, 15
_ATTACH_FILTER, _SEND_BUFFER_FORCE, _RECEIVE_BUFFER_FORCE = 26, 32, 33
_ALL_PROTOCOLS = 3
_BUFFER_SIZE = 8 << 20
_IP = vnet.SIZE + ethernet.HEADER_SIZE
_READ_SIZE = _IP + 40 + 65535
_DESTINATION = {ethernet.IPV4: slice(_IP + 16, _IP + 20), ethernet.IPV6: slice(_IP + 24, _IP + 40)}
_DISCOVERY = (bytes([neighbour.SOLICITATION]), bytes([neighbour.ADVERTISEMENT]))

# Classic BPF: (code, jump if true, jump if false, constant).
_Program = list[tuple[int, int, int, int]]
_DROP_ALL: _Program = [(0x06, 0, 0, 0)]
_FOR_THIS_HOST: _Program = [
    (0x20, 0, 0, 0xFFFFF004),  # load the packet type
    (0x25, 3, 0, 2),  # beyond host, broadcast and multicast: drop
    (0x20, 0, 0, 0xFFFFF030),  # load "has a VLAN tag"
    (0x15, 0, 1, 0),  # tagged: drop
    (0x06, 0, 0, 0xFFFFFFFF),
    (0x06, 0, 0, 0),
]


class RawLink(WatchedLink):
    """Sends and receives on the interface `name`, with its Ethernet address.

    Without `gateways`, the kernel's default routers on that interface are used.
    """

    def __init__(
        self,
        name: str,
        interfaces: Sequence[Interface],
        timers: Timers,
        gateways: Sequence[bytes] = (),
        offload: bool = True,
    ) -> None:
        mac = _check_device(name)
        super().__init__(name, interfaces)
        for gateway in gateways:
            if not is_link_local(gateway) and not any(i.on_link(gateway) for i in interfaces):
                raise SetupError(f"the gateway {show(gateway)} is not in the stack's network")
            if any(gateway == i.address or gateway in i.reserved for i in interfaces):
                raise SetupError(f"the gateway {show(gateway)} is not another host's address")
        self.offload, self._gateways = offload, gateways
        self._read_device()
        # A partial sum cannot be checked, with or without offload: veth delivers them regardless.
        self._verified = vnet.NEEDS_CHECKSUM | (vnet.DATA_VALID if offload else 0)
        self._socket = _open_socket(name, interfaces)
        self._fd = self._socket.fileno()
        self._membership = _join_groups(name, self._addresses - self._shared)
        self._neighbours = ethernet.Neighbours(
            mac,
            interfaces,
            self._shared,
            [*gateways, *device.default_gateways(name)],
            lambda frame: self._transmit(vnet.NO_OFFLOAD, frame),
            timers,
        )

    def fileno(self) -> int:
        return self._fd

    def _adapt(self) -> None:
        self._neighbours.set_gateways([*self._gateways, *device.default_gateways(self.name)])
        if mac := device.ethernet_address(self.name):
            self._neighbours.set_mac(mac)

    def poll(self) -> bool:
        receive, more = self.receiver.receive, False
        for _ in range(BATCH):
            try:
                frame = read(self._fd, _READ_SIZE)
            except BlockingIOError:
                break
            except OSError as error:
                if self._index not in dict(socket.if_nameindex()):
                    raise gone() from None
                # The interface went down, or a frame had an offload with no virtio name.
                self.counters["link_down" if error.errno == errno.ENETDOWN else "link_read"] += 1
                break
            kind = frame[_IP - 2 : _IP]
            if kind == ethernet.ARP or (kind == ethernet.IPV6 and _is_discovery(frame)):
                try:
                    self._neighbours.receive(frame[vnet.SIZE :])
                except Malformed as error:
                    self.counters[f"dropped_{error}"] += 1
            elif frame[vnet.SIZE] & 1:  # Ours comes in no broadcast frame (RFC 1122 3.3.6).
                continue
            elif kind in _DESTINATION and frame[_DESTINATION[kind]] in self._addresses:
                receive(frame, _IP, frame[0] & self._verified != 0)
        else:
            more = True
        self.receiver.flush()
        return more

    def write(self, headers: bytes, payload: Bytes) -> None:
        self._route(vnet.NO_OFFLOAD, headers, payload)

    def write_offloaded(self, headers: bytes, payload: Bytes, start: int, size: int) -> None:
        request = vnet.tcp_header(headers, len(payload), start, size, ethernet.HEADER_SIZE)
        self._route(request, headers, payload)

    def _route(self, request: bytes, headers: bytes, payload: Bytes) -> None:
        if headers[0] >> 4 == 4:
            source, destination = headers[12:16], headers[16:20]
        else:
            source, destination = headers[8:24], headers[24:40]
        hop = self._neighbours.next_hop(destination)
        if hop is None:
            self.counters["no_route"] += 1
        elif framing := self._neighbours.header(source, hop):
            self._transmit(request + framing + headers, payload)
        else:
            later = partial(self._release, request, headers + payload)
            self._neighbours.when_resolved(hop, later)

    def _release(self, request: bytes, packet: bytes, framing: bytes | None) -> None:
        if framing is None:
            self.counters["no_neighbour"] += 1
            self.receiver.undeliverable(packet)
        else:
            self._transmit(request + framing, packet)

    def _transmit(self, head: bytes, rest: Bytes) -> None:
        try:
            writev(self._fd, (head, rest))
        except OSError:
            self.counters["link_write_failed"] += 1

    def has_route(self, destination: bytes) -> bool:
        return self._neighbours.next_hop(destination) is not None

    def is_shared(self, address: bytes) -> bool:
        return address in self._shared

    def claim_port(self, address: bytes, port: int, take_over: bool) -> Callable[[], None]:
        try:
            return self._hold(address, port, reuse=False)
        except OSError as error:
            in_use = error.errno == errno.EADDRINUSE
            # We would answer a live connection's segments with resets.
            if not (take_over and in_use) or device.port_has_connections(address, port):
                raise
        return self._hold(address, port, reuse=True)

    def _hold(self, address: bytes, port: int, reuse: bool) -> Callable[[], None]:
        # The kernel resets segments for a port with no listener. This one never sees a packet.
        holder = socket.socket(socket.AF_INET if len(address) == 4 else socket.AF_INET6)
        try:
            _attach_filter(holder, _DROP_ALL)
            if reuse:
                holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                with suppress(PermissionError):  # A listener for loopback alone may stay, then.
                    holder.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, self.name.encode())
            scope = () if len(address) == 4 else (0, self._index)
            holder.bind((show(address), port, *scope))
            holder.listen(1)
        except OSError:
            holder.close()
            raise
        return holder.close

    def close(self) -> None:
        super().close()
        self._socket.close()
        self._membership.close()
        self._fd = -1


def _is_discovery(frame: bytes) -> bool:
    return frame[_IP + 40 : _IP + 41] in _DISCOVERY and frame[_IP + 6] == icmp.V6


def _check_device(name: str) -> bytes:
    device.check_name(name)
    if not device.exists(name):
        known = ", ".join(known for _, known in socket.if_nameindex())
        raise SetupError(f"there is no interface {name}; this machine has {known}")
    mac = device.ethernet_address(name)
    if mac is None:
        raise SetupError(f"{name} is not an Ethernet interface; a raw link needs one, or a veth")
    device.check_up(name)
    return mac


def _open_socket(name: str, interfaces: Sequence[Interface]) -> socket.socket:
    try:
        # With protocol 0 nothing arrives until `bind`, when the filter is in place.
        raw = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
    except PermissionError:
        raise SetupError(
            f"no permission to open a raw socket on {name}: run as root or with CAP_NET_RAW, "
            "or use a veth pair inside `unshare -Urn`"
        ) from None
    raw.setsockopt(_SOL_PACKET, _VNET_HEADER, 1)
    _attach_filter(raw, _FOR_THIS_HOST)
    for option in (socket.SO_RCVBUF, socket.SO_SNDBUF, _RECEIVE_BUFFER_FORCE, _SEND_BUFFER_FORCE):
        with suppress(PermissionError):
            raw.setsockopt(socket.SOL_SOCKET, option, _BUFFER_SIZE)
    for address, _ in interfaces:
        if len(address) == 16:
            group = neighbour.multicast_mac(neighbour.solicited_node(address))
            membership = struct.pack("iHH8s", socket.if_nametoindex(name), 0, len(group), group)
            raw.setsockopt(_SOL_PACKET, _ADD_MEMBERSHIP, membership)
    raw.bind((name, _ALL_PROTOCOLS))
    return raw


def _join_groups(name: str, addresses: set[bytes]) -> ExitStack:
    """Have the kernel send the MLD reports for our solicited-node groups (RFC 4861 7.2.1)."""
    held = ExitStack()
    index = struct.pack("I", socket.if_nametoindex(name))
    for group in {neighbour.solicited_node(each) for each in addresses if len(each) == 16}:
        with suppress(OSError):  # A kernel without IPv6 still hands us the frames.
            member = held.enter_context(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
            member.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, group + index)
    return held


def _attach_filter(target: socket.socket, program: _Program) -> None:
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in program))
    pointer = struct.pack("HP", len(program), ctypes.addressof(code))
    target.setsockopt(socket.SOL_SOCKET, _ATTACH_FILTER, pointer)
