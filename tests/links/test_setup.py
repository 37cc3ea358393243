"""Making and losing devices, and what is said when that cannot be done."""

import asyncio
import ctypes
import errno
import json
import socket

import pytest
from scapy.layers.inet import ICMP, IP
from scapy.layers.l2 import Ether

from tcpstack import SetupError, Stack
from tcpstack.link import tun
from tests.support.kernel import CIDRS, FAR, KERNEL, OURS, Network, exchange
from tests.support.namespace import Namespace, require_tun


@pytest.fixture
def namespace():
    require_tun()
    with Namespace() as namespace:
        yield namespace


def test_a_new_device_is_set_up_and_removed(namespace):
    async def main():
        async with Stack.tun("new0", CIDRS) as stack:
            await stack.start_server(lambda _, writer: writer.close(), port=7)
            for version in (4, 6):
                reader, writer = await asyncio.open_connection(OURS[version], 7)
                assert await reader.read() == b""
                assert writer.get_extra_info("sockname")[0] == KERNEL[version]
                writer.close()

    namespace.call(asyncio.run, main())
    assert "new0" not in namespace.sh("ip link")


def test_an_existing_device_is_left_as_it_was():
    def setup():
        (device,) = json.loads(network.near.sh("ip -j addr show wire"))
        addresses = [each["local"] for each in device["addr_info"] if each["scope"] == "global"]
        return device["mtu"], device["txqlen"], addresses, network.near.sh("ethtool -k wire")

    async def test(stack):
        ours, theirs = await network.streams(stack)
        assert ours[1].transport.status().tcb["SND.MSS"] == 1400 - 52
        await exchange(ours, theirs, bytes(100_000))

    with Network("tun") as network:
        network.near.sh("ip link set wire mtu 1400")
        before = setup()
        network.run(test)
        assert setup()[:3] == before[:3]
        assert "tcp-segmentation-offload: off" in setup()[3]


@pytest.mark.parametrize("link", ["tun", "raw"])
def test_losing_the_device_stops_the_stack(link):
    async def test(stack):
        (reader, _writer), _ = await network.connect(stack)
        network.near.sh("ip link delete wire")
        with pytest.raises(OSError, match="device has gone"):
            await stack.wait_stopped()
        with pytest.raises(ConnectionError):
            await reader.read()

    with Network(link) as network:
        network.run(test)


def test_a_raw_link_outlasts_its_interface_going_down():
    async def test(stack):
        streams = await network.streams(stack)
        network.ours.sh("ip link set wire down")
        await asyncio.sleep(0.05)
        network.ours.sh("ip link set wire up")
        await exchange(*streams, bytes(100_000))

    with Network("raw") as network:
        network.run(test)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Stack.raw("nothing", CIDRS), "no interface nothing; this machine has lo"),
        (lambda: Stack.raw("lo", CIDRS), "not an Ethernet interface"),
        (lambda: Stack.raw("down", CIDRS), "ip link set down up"),
        (lambda: Stack.raw("wire", CIDRS, gateway="192.0.2.200"), "not in the stack's network"),
        (lambda: Stack.raw("wire", CIDRS, gateway="router"), "not an IPv4 or IPv6 address"),
        (lambda: Stack.raw("wire", CIDRS, gateway=OURS[4]), "not another host's address"),
        (lambda: Stack.tun("asleep", CIDRS), "ip link set asleep up"),
        (lambda: Stack.tun("\udcff", CIDRS), "cannot name a device"),
        (lambda: Stack.tun("new0", ["2001:db8::1/64", "2001:db8::2/64"]), "set up new0 first"),
        (lambda: Stack.tun("wire", CIDRS), "not a single-queue TUN device"),
        (lambda: Stack.tun("a name/with spaces", CIDRS), "cannot name a device"),
        (lambda: Stack.tun("new0", "192.0.2.2/32"), "shorter prefix"),
        (lambda: Stack.tun("new0", "192.0.2.77/24"), "the kernel's own address"),
        (lambda: Stack.tun("new0", CIDRS, congestion="none"), "cubic or newreno"),
    ],
)
def test_a_mistake_is_explained_and_leaves_nothing(namespace, make, message):
    namespace.sh(
        "ip link add name wire type veth peer name down",
        "ip link set wire up",
        "ip addr add 192.0.2.77/24 dev wire",
        "ip tuntap add asleep mode tun",
    )
    with pytest.raises(SetupError, match=message):
        namespace.call(make)
    assert "new0" not in namespace.sh("ip link")


def test_missing_privileges_say_what_to_do(namespace):
    def unprivileged(make):
        header, none = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(header, none) == 0  # for this thread only
        make("wire" if make == Stack.raw else "new0", CIDRS)

    namespace.sh("ip link add name wire type veth peer name other", "ip link set wire up")
    for make in (Stack.tun, Stack.raw):
        with pytest.raises(SetupError, match=r"no permission.*run as root"):
            namespace.call(unprivileged, make)


def test_a_missing_tun_driver_says_what_to_do(namespace, monkeypatch, tmp_path):
    monkeypatch.setattr(tun, "CLONE_DEVICE", str(tmp_path / "absent"))
    with pytest.raises(SetupError, match="modprobe tun"):
        namespace.call(Stack.tun, "new0", CIDRS)


def test_a_far_host_needs_a_gateway_which_may_be_the_kernels():
    async def reach():
        async with Stack.raw("wire", CIDRS) as stack:
            for address in FAR.values():
                with pytest.raises(ConnectionRefusedError):
                    await stack.open_connection(address, 9)

    with Network("shared", far_mtu=1500) as network:
        with pytest.raises(OSError, match="there is no gateway"):
            network.ours.call(asyncio.run, reach())
        network.ours.sh(*(f"ip route add default via {router}" for router in KERNEL.values()))
        network.ours.call(asyncio.run, reach())


def test_an_absent_neighbour_is_unreachable():
    async def test(stack):
        attempts = [stack.open_connection(host, 9) for host in ("192.0.2.99", "2001:db8::99")]
        errors = await asyncio.gather(*attempts, return_exceptions=True)
        assert [error.errno for error in errors] == [errno.EHOSTUNREACH] * 2
        assert stack.counters["connections"] == 0

    with Network("raw") as network:
        network.run(test)


def test_the_kernel_reports_our_multicast_group_while_the_stack_runs():
    def joined():
        return "ff02::1:ff00:2" in network.ours.sh("ip -6 maddr show dev wire").split()

    async def test(stack):
        return joined()

    with Network("raw") as network:
        assert (network.run(test), joined()) == (True, False)


def test_a_unicast_packet_in_a_broadcast_frame_is_ignored():
    async def test(stack):
        ours = json.loads(network.ours.sh("ip -j link show wire"))[0]["address"]
        with network.near.call(socket.socket, socket.AF_PACKET, socket.SOCK_RAW) as sender:
            for mac in ("ff:ff:ff:ff:ff:ff", ours):
                frame = Ether(src="02:00:00:00:00:01", dst=mac) / IP(src=KERNEL[4], dst=OURS[4])
                network.near.call(sender.sendto, bytes(frame / ICMP()), ("wire", 0))
        while not stack.counters["pings"]:
            await asyncio.sleep(0.01)
        assert stack.counters["pings"] == 1

    with Network("raw") as network:
        network.run(test)
