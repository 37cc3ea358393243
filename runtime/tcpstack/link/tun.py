"""A Linux TUN device (Documentation/networking/tuntap.rst)."""

import errno
import os
import struct
from collections.abc import Sequence
from contextlib import suppress
from fcntl import ioctl
from io import FileIO
from os import write, writev

from tcpstack.address import Interface, is_link_local, show
from tcpstack.buffers import Bytes
from tcpstack.errors import LinkError, SetupError
from tcpstack.link import device, vnet
from tcpstack.link.base import BATCH
from tcpstack.link.watched import WatchedLink, gone

CLONE_DEVICE = "/dev/net/tun"

_SET_INTERFACE, _SET_OFFLOAD, _SET_HEADER_SIZE = 0x400454CA, 0x400454D0, 0x400454D8
_TUN, _NO_PACKET_INFO, _VNET_HEADER = 0x0001, 0x1000, 0x4000
_OFFLOADS = 0x01 | 0x02 | 0x04 | 0x08  # checksum, TSO for IPv4, for IPv6, and with ECN
_SMALL = 1024  # octets: a request or an ACK, which is cheaper to copy than to gather
_LONE_RUN = 15
_READ_SIZE = vnet.SIZE + 40 + 65535  # A shorter read would cut a packet silently.
_QUEUE_LENGTH = 4096
_VERIFIED = vnet.NEEDS_CHECKSUM | vnet.DATA_VALID


class TunLink(WatchedLink):
    """Attaches to the device `name`, or creates it.

    A new device gives the kernel the lowest other address of each of our networks. It is not
    persistent, so it goes when the process does.
    """

    _lone_frames = _last_batch = 0

    def __init__(self, name: str, interfaces: Sequence[Interface], offload: bool = True) -> None:
        device.check_name(name)
        super().__init__(name, interfaces)
        if self._shared:
            raise SetupError(
                f"{show(min(self._shared))} is the kernel's own address; "
                "give the stack another one in the same network"
            )
        self.offload = offload
        existed = device.exists(name)
        self._created = not existed
        self._fd = _open_clone_device()
        self._file = FileIO(self._fd, "r+")  # Its `read` says "nothing" without an exception.
        try:
            self._attach(existed)
            if not existed:
                self._configure(interfaces)
            device.check_up(name)
            self._read_device()
        except BaseException:
            self.close()
            raise

    def _attach(self, existed: bool) -> None:
        name = self.name
        flags = _TUN | _NO_PACKET_INFO | (_VNET_HEADER if self.offload else 0)
        try:
            ioctl(self._fd, _SET_INTERFACE, device.request(name, struct.pack("H", flags)))
            ioctl(self._fd, _SET_HEADER_SIZE, struct.pack("i", vnet.SIZE))
            ioctl(self._fd, _SET_OFFLOAD, _OFFLOADS if self.offload else 0)
        except PermissionError:
            raise SetupError(
                f"no permission to {'use' if existed else 'create'} {name}: run as root, or have "
                f"root make it yours with `ip tuntap add {name} mode tun user $USER`"
            ) from None
        except OSError as error:
            reason = {
                errno.EBUSY: "another program is attached to it",
                errno.EINVAL: "it is not a single-queue TUN device; for Ethernet use a raw link",
            }.get(error.errno or 0, error.strerror)
            raise SetupError(f"cannot attach to {name}: {reason}") from None

    def _configure(self, interfaces: Sequence[Interface]) -> None:
        if sum(len(interface.address) == 4 for interface in interfaces) > 1:
            raise SetupError(f"to use several IPv4 addresses, create and set up {self.name} first")
        for interface in interfaces:
            _check_network_is_free(interface)
        try:
            device.bring_up(self.name, _QUEUE_LENGTH)
            for interface in interfaces:
                neighbour = interface.first_neighbour()
                if any(neighbour == other.address for other in interfaces):
                    raise SetupError(f"to use these addresses, create and set up {self.name} first")
                if neighbour is None:
                    raise SetupError(
                        f"{show(interface.address)}/{interface.prefix} leaves no address for "
                        f"the kernel's end of {self.name}; use a shorter prefix"
                    )
                with suppress(FileExistsError):
                    device.add_address(self.name, Interface(neighbour, interface.prefix))
        except OSError as error:
            raise SetupError(f"cannot set up {self.name}: {error.strerror}") from None

    def fileno(self) -> int:
        return self._fd

    def _adapt(self) -> None:
        """A device that we made is ours to keep usable. Any other is its owner's."""
        for interface in self._interfaces if self._created else ():
            if not self._is_routed(interface) and len(interface.address) == 16:
                # Going down has cost it the address, though we may never have seen it down.
                with suppress(OSError):
                    neighbour = interface.first_neighbour() or b""
                    device.add_address(self.name, Interface(neighbour, interface.prefix))
            if not self._is_routed(interface) and device.is_up(self.name):
                where = f"{show(interface.address)} to {self.name}"
                raise LinkError(errno.ENETUNREACH, f"the kernel no longer routes {where}")

    def _lose_sight(self) -> None:
        """Our descriptor works in any namespace, and `poll` tells of a removal."""
        self.is_up = True

    def _is_routed(self, interface: Interface) -> bool:
        return any(route.device == self.name for route in device.routes_to(interface.address))

    def poll(self) -> bool:
        read, receiver, offload = self._file.read, self.receiver, self.offload
        unanswered = 0
        for _ in range(BATCH):
            try:
                frame = read(_READ_SIZE)
            except OSError:
                raise gone() from None
            if frame is not None:
                if offload:
                    receiver.receive(frame, vnet.SIZE, frame[0] & _VERIFIED != 0)
                else:
                    receiver.receive(frame, 0, False)
                if self._lone_frames and len(frame) < _SMALL:
                    self._lone_frames -= 1
                    unanswered = 0
                    receiver.flush()
                else:
                    unanswered += 1
            elif unanswered:  # The kernel replies while we write, so look again afterwards.
                # After two that came alone, the next few are answered without looking for more.
                self._lone_frames = _LONE_RUN if unanswered == self._last_batch == 1 else 0
                self._last_batch, unanswered = unanswered, 0
                receiver.flush()
            else:
                return False
        receiver.flush()
        return True

    def write(self, headers: bytes, payload: Bytes) -> None:
        try:
            if self.offload:
                headers = vnet.NO_OFFLOAD + headers
            if len(payload) < _SMALL:
                write(self._fd, headers + payload)
            else:
                writev(self._fd, (headers, payload))
        except OSError:
            self.counters["link_write_failed"] += 1

    def write_offloaded(self, headers: bytes, payload: Bytes, start: int, size: int) -> None:
        length = len(payload)
        if length <= size:
            request = vnet.checksum_only(start)
        else:
            request = vnet.tcp_header(headers, length, start, size, 0)
        try:
            if length < _SMALL:
                write(self._fd, request + headers + payload)
            else:
                writev(self._fd, (request + headers, payload))
        except OSError:
            self.counters["link_write_failed"] += 1

    def close(self) -> None:
        super().close()
        if self._fd >= 0:
            with suppress(OSError):  # A device that stays must not offload to its next user.
                ioctl(self._fd, _SET_OFFLOAD, 0)
            self._file.close()
            self._fd = -1


def _check_network_is_free(interface: Interface) -> None:
    """The kernel would send the stack's packets to the older device, or that one's to the stack."""
    if is_link_local(interface.address):
        return
    neighbour = interface.first_neighbour()
    for network, name in device.routes_to(interface.address):
        taken = network.prefix and neighbour and device.kernel_owns(neighbour)
        if network.prefix >= interface.prefix or taken:
            raise SetupError(
                f"{show(interface.address)} is in {show(network.address)}/{network.prefix}, "
                f"which the kernel routes to {name}; give the stack another network"
            )


def _open_clone_device() -> int:
    try:
        return os.open(CLONE_DEVICE, os.O_RDWR | os.O_NONBLOCK)
    except PermissionError:
        raise SetupError(
            f"no permission to open {CLONE_DEVICE}: run as root, "
            "or use a raw link on a veth pair inside `unshare -Urn`"
        ) from None
    except OSError as error:
        raise SetupError(
            f"cannot open {CLONE_DEVICE} ({error.strerror}): load the driver with `modprobe tun`, "
            f"or start the container with `--device {CLONE_DEVICE} --cap-add NET_ADMIN`"
        ) from None
