"""Malformed packets, made by damaging those of live connections on a wire in memory."""

from random import Random

from tcpstack.address import pack
from tcpstack.ip import reverse
from tcpstack.link.memory import Faults
from tcpstack.wire import icmp, ipv4, ipv6
from tcpstack.wire.checksum import checksum, pseudo_header
from tests.support.hosts import A6, B6, PORT, A, B, Pair, drain

_ROUND = 100


def _damage(random, data, reach):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        if data:
            value = random.choice([0, 1, 255, random.randrange(256)])
            data[random.randrange(min(reach, len(data)))] = value
    if random.random() < 0.2:
        del data[random.randint(0, len(data)) :]
    return bytes(data)


def _wrap(addresses, protocol, payload):
    encode = ipv4.encode if len(addresses) == 8 else ipv6.encode
    return encode(addresses, protocol, len(payload)) + payload


def mangle(random, packet):
    """Most results have their checksums put right, so that they get past the first check."""
    v4 = packet[0] >> 4 == 4
    addresses, segment = (packet[12:20], packet[20:]) if v4 else (packet[8:40], packet[40:])
    kind = random.randrange(10)
    if kind == 0:
        return random.choice([_damage(random, packet, 80), random.randbytes(random.randrange(80))])
    if kind == 1 and v4:
        options = _damage(random, ipv4.security_option(1), 12).ljust(12, b"\0")
        header = _damage(random, ipv4.encode(addresses, 6, len(segment), 0, options), 10)
        header = header[:10] + b"\0\0" + header[12:]
        return header[:10] + checksum(header).to_bytes(2) + header[12:] + segment
    if kind == 1:
        extension = _damage(random, b"\x06" + bytes(7), 8)
        return _wrap(addresses, random.choice([0, 43, 44, 60]), extension + segment)
    if kind == 2:
        offset, more, ident = random.randrange(4), random.randrange(2), random.randrange(3)
        piece = segment[8 * offset :][: random.choice([0, 7, 8, 16, 2000])]
        if v4:
            flags = more << 13 | random.choice([offset, offset, 8191])
            return ipv4.encode(addresses, 6, len(piece), ident=ident, fragment=flags) + piece
        return _wrap(addresses, 44, ipv6.FRAGMENT_HEADER.pack(6, 8 * offset | more, ident) + piece)
    if kind == 3:
        body = _damage(random, random.randrange(1600).to_bytes(4) + packet[:68], 72)
        back = reverse(addresses)
        message = icmp.encode(back, random.choice([1, 2, 3, 4, 11]), random.randrange(6), body)
        return _wrap(back, icmp.V4 if v4 else icmp.V6, message)
    segment = _damage(random, segment, 60)
    segment = segment[:16] + b"\0\0" + segment[18:]
    check = checksum(segment, pseudo_header(addresses, 6, len(segment)))
    return _wrap(addresses, 6, segment[:16] + check.to_bytes(2) + segment[18:])


def bombard(spec, count, seed=0):
    """Give `count` damaged packets to two busy stacks. Returns the pair, and its listener."""
    random = Random(seed)
    pair = Pair(spec, Faults(loss=0.05), seed, ecn=True, receive_buffer=20_000, user_timeout=20)
    listener = pair.b.listen((None, PORT))
    b_addresses = (pack(B), pack(B6))
    assert pair.a.ip.addresses == [pack(A), pack(A6)]
    for _ in range(count // _ROUND):
        pair.log.clear()
        client = pair.a.open(foreign=(random.choice([B, B6]), PORT))
        client.send(random.randbytes(random.randrange(12_000)), urgent=random.random() < 0.1)
        for step in range(_ROUND):
            if step % 10 == 0:
                pair.run(4)
                recent = [sent.packet for sent in pair.log[-20:]]
            if step == 60 and not client.is_closed:
                client.close()
            damaged = mangle(random, random.choice(recent))
            to_b = damaged[16:20] in b_addresses or damaged[24:40] in b_addresses
            (pair.wire.b if to_b else pair.wire.a).inject(damaged)
        pair.run(300)
        while server := listener.accept():
            drain(server)
            if not server.is_closed:
                server.close()
    return pair, listener
