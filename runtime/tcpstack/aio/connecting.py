"""From a host's name to an established connection, and on to its transport."""

import asyncio
import errno
import socket
from asyncio.staggered import staggered_race
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, zip_longest
from typing import Any, TypeVar

from tcpstack.address import pack, show
from tcpstack.aio.sockets import os_error
from tcpstack.aio.tls import Tls
from tcpstack.aio.transport import Register, Transport, error_for
from tcpstack.tcp.connection import CallError, Connection

P = TypeVar("P", bound=asyncio.BaseProtocol)
Endpoint = tuple[str, int]
Open = Callable[[Endpoint], Connection]

_IPV4_MAPPED = bytes(10) + b"\xff\xff"
_REFUSALS = {
    "error: insufficient resources": errno.ENOBUFS,
    "error: connection already exists": errno.EADDRINUSE,
    "error: foreign socket unspecified": errno.EINVAL,
}


def plain_address(text: str) -> str:
    """Without an IPv6 zone, since a stack has one link; and IPv4 as IPv4. Raises ValueError."""
    address = pack(text.partition("%")[0])
    return show(address[12:] if address[:12] == _IPV4_MAPPED else address)


async def resolve(
    host: str | bytes | None, port: int | str | None, family: int = 0, flags: int = 0
) -> list[Endpoint]:
    """By the system's resolver, unless it is an address already."""
    if isinstance(host, str) and family in (0, socket.AF_INET6 if ":" in host else socket.AF_INET):
        with suppress(ValueError):
            return [(plain_address(host), int(port or 0))]
    found: list[Any] = await asyncio.get_running_loop().getaddrinfo(
        host, port, family=family, type=socket.SOCK_STREAM, flags=flags
    )
    names = ((plain_address(e[4][0]), port if isinstance(port, int) else e[4][1]) for e in found)
    return list(dict.fromkeys(names))


async def connect_to_any(
    open_: Open, peers: Sequence[Endpoint], delay: float | None, interleave: int, all_errors: bool
) -> Connection:
    """Try each in turn; or, with a `delay`, start on the next after that long (RFC 8305)."""
    if interleave:
        first = [peer for peer in peers if (":" in peer[0]) == (":" in peers[0][0])]
        others = [peer for peer in peers if peer not in first]
        mixed = chain(*zip_longest(first[interleave - 1 :], others))
        peers = [*first[: interleave - 1], *filter(None, mixed)]
    errors: list[OSError] = []
    made: list[Connection] = []

    async def attempt(peer: Endpoint) -> None:
        try:
            made.append(await connect(open_, peer))
        except OSError as error:
            errors.append(error)
            raise

    try:
        if delay is not None and len(peers) > 1:
            await staggered_race([partial(attempt, peer) for peer in peers], delay)
        else:
            for peer in peers:
                with suppress(OSError):
                    await attempt(peer)
                    break
        if made:
            return made.pop(0)
    finally:
        for spare in made:
            give_up(spare)
    if all_errors:
        raise ExceptionGroup("create_connection failed", errors)
    if len({error.errno for error in errors}) == 1:
        raise errors[0]
    raise OSError(f"Multiple exceptions: {', '.join(map(str, errors))}")


async def connect(open_: Open, peer: Endpoint) -> Connection:
    """Like a socket's `connect`, this gives up when told that the peer cannot be reached."""
    try:
        connection = open_(peer)
    except CallError as error:
        raise OSError(_REFUSALS.get(error.response, errno.EACCES), error.response) from None
    settled = asyncio.get_running_loop().create_future()

    def changed() -> None:
        unreachable = connection.last_signal == "destination unreachable"
        if (connection.established or connection.is_closed or unreachable) and not settled.done():
            settled.set_result(None)

    connection.on_change = changed
    try:
        await settled
        if not connection.established:
            raise error_for(connection) if connection.is_closed else os_error(errno.EHOSTUNREACH)
    except BaseException:
        give_up(connection)
        raise
    return connection


def give_up(connection: Connection) -> None:
    if not connection.is_closed:
        connection.abort()
        connection.wake()


async def attach(
    connection: Connection,
    protocol_factory: Callable[[], P],
    tls: Tls | None,
    register: Register,
    on_lost: Callable[[Transport], None] | None = None,
) -> tuple[asyncio.Transport, P]:
    """Give the connection a protocol, and if need be TLS in between."""
    loop = asyncio.get_running_loop()
    try:
        protocol = protocol_factory()
        handshake = tls and loop.create_future()
        lowest: Any = tls.wrap(loop, protocol, handshake) if tls else protocol
    except BaseException:
        give_up(connection)
        raise
    transport = Transport(loop, connection, lowest, register, on_lost)
    highest = lowest._app_transport if tls else transport
    transport.start(awaited=True)
    try:
        if handshake:
            await handshake
    except BaseException:
        transport.abort()
        raise
    return highest, protocol
