"""A compiled stack against Linux's own TCP, in a network namespace that nothing else can see."""

import asyncio
import ctypes
import multiprocessing
import os
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from types import ModuleType
from typing import Literal, NamedTuple

from tcpspec.services.simple import echo
from tcpstack import SetupError, Stack

KERNEL, OURS, PORT = "192.0.2.1", "192.0.2.2", 7
_NEW_NETWORK, _NEW_USER = 0x40000000, 0x10000000
_SECONDS = 20


class KernelTalk(NamedTuple):
    outcome: Literal["intact", "failed", "skipped"]
    message: str  #: what was done, or why not


def talk_to_kernel(machine: ModuleType | str, data: bytes) -> KernelTalk:
    """Have the stack echo `data` to a kernel socket. A child process makes the namespace."""
    if sys.platform != "linux":
        return KernelTalk("skipped", "network namespaces need Linux")
    context = multiprocessing.get_context("fork")  # The child inherits the compiled module.
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(machine, data, theirs), daemon=True)
    child.start()
    theirs.close()
    try:
        with ours, suppress(EOFError):
            if ours.poll(_SECONDS + 10):
                return KernelTalk(*ours.recv())
        return KernelTalk("failed", "the stack's process gave no answer")
    finally:
        child.kill()
        child.join()


def _child(machine: ModuleType | str, data: bytes, answer: Connection) -> None:
    unshare = ctypes.CDLL(None, use_errno=True).unshare
    if unshare(_NEW_NETWORK) and unshare(_NEW_USER | _NEW_NETWORK):
        reason = os.strerror(ctypes.get_errno())
        answer.send(("skipped", f"no private network namespace can be made here ({reason})"))
        return
    try:
        stack, link = _make_stack(machine)
    except SetupError as error:
        answer.send(("skipped", str(error)))
        return
    try:
        intact = asyncio.run(_echo_through(stack, data)) == data
        result = "unchanged" if intact else "changed"
    except OSError as error:
        intact, result = False, f"incomplete ({error.strerror or 'timed out'})"
    message = f"a kernel socket sent {len(data):,} bytes over {link}; the echo came back {result}"
    answer.send(("intact" if intact else "failed", message))


def _make_stack(machine: ModuleType | str) -> tuple[Stack, str]:
    with suppress(SetupError):
        return Stack.tun("tun0", f"{OURS}/24", spec=machine), "TUN"
    from pyroute2 import IPRoute, NetlinkError

    try:
        with IPRoute() as netlink:
            netlink.link("add", ifname="kernel", kind="veth", peer="stack")
            ends = [netlink.link_lookup(ifname=name)[0] for name in ("kernel", "stack")]
            netlink.addr("add", index=ends[0], address=KERNEL, prefixlen=24)
            for index in ends:
                netlink.link("set", index=index, state="up")
    except (NetlinkError, OSError) as error:
        raise SetupError(
            f"neither a TUN device nor a veth pair can be made here: {error}"
        ) from None
    return Stack.raw("stack", f"{OURS}/24", spec=machine), "a raw socket on a veth pair"


async def _echo_through(stack: Stack, data: bytes) -> bytes:
    async def handle(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            await echo(reader, writer)
        writer.close()

    async with stack, asyncio.timeout(_SECONDS):
        await stack.start_server(handle, port=PORT)
        reader, writer = await asyncio.open_connection(OURS, PORT)
        writer.write(data)
        writer.write_eof()
        echoed = await reader.read()
        writer.close()
        return echoed
