"""Captures for the conformance checker: scripted, or taken from a simulated network."""

import io
import re
import struct
from contextlib import suppress
from functools import cache
from ipaddress import ip_address
from random import Random

import dpkt

from tcpspec.cli.conform import load_rules
from tcpspec.conform import CaptureFile, Selection, check, segments
from tcpspec.render.capture_report import result_lines
from tcpstack.tcp.connection import CallError
from tests.support.hosts import PORT, A, B, Pair, drain

RAW_IP = 101
rules = cache(load_rules)


def pcap(frames, link=RAW_IP, order="<", nanoseconds=False, snap=2**18):
    """`frames` are pairs of seconds and octets."""
    magic, ticks = (0xA1B23C4D, 10**9) if nanoseconds else (0xA1B2C3D4, 10**6)
    parts = [struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, snap, link)]
    for time, frame in frames:
        lengths = min(len(frame), snap), len(frame)
        parts += [struct.pack(order + "4I", *divmod(round(time * ticks), ticks), *lengths)]
        parts += [frame[:snap]]
    return b"".join(parts)


def judge(capture, spec="tcp9293", warn=None, drawn=False):
    """The results for a file's octets, or for a list of frames."""
    data = capture if isinstance(capture, bytes) else pcap(capture)
    warn = warn or _unexpected
    file = CaptureFile(io.BytesIO(data), "test", warn)
    return list(
        check(
            rules(spec),
            segments(file, rules(spec).codec, warn),
            Selection(ladder=drawn, plot=drawn),
        )
    )


def _unexpected(warning):
    raise AssertionError(warning)


def explain(results):
    return "\n".join(line for result in results for line in result_lines(result))


def assert_verdicts(results, *allowed):
    assert results
    others = explain(result for result in results if result.verdict not in allowed)
    assert not others, others


def assert_no_concerns(results):
    concerned = explain(result for result in results if result.concerns)
    assert not concerned, concerned


_FLAGS = {"F": 1, "S": 2, "R": 4, "P": 8, ".": 16, "E": 64, "W": 128, "-": 0}


def script(text, iss=(2**32 - 50, 7_000_000), port=4000, hosts=(A, B), start=0.0, idents=False):
    """One segment for each line or `;`: `a F. SEQ ACK [KEY=VALUE]...`. dpkt writes the headers.

    Numbers are relative to the ISSs; `=N` is absolute. The keys are len, fill (the octet of the
    text), win, mss, ws, perm (SACK-permitted), sack=L-R,L-R, ts, ecr, raw (options in hex),
    ip (the length of IPv4 options) and wait, which is 10 ms by default.
    With `idents` each end counts its packets in IPv4's identification.
    """
    frames, now, counts = [], start, [0, 5000]
    for line in filter(str.strip, text.replace(";", "\n").splitlines()):
        sender, flags, seq, ack, *rest = line.split()
        own = "ab".index(sender)
        given = dict(word.split("=") for word in rest)
        now += float(given.get("wait", 0.01))
        counts[own] += 1
        options = _options(given, "S" in flags, iss[1 - own])
        ports = (PORT, port) if own else (port, PORT)
        segment = dpkt.tcp.TCP(
            sport=ports[0],
            dport=ports[1],
            seq=int(seq[1:]) if seq[0] == "=" else (iss[own] + int(seq)) % 2**32,
            ack=int(ack[1:]) if ack[0] == "=" else (iss[1 - own] + int(ack)) % 2**32,
            flags=sum(_FLAGS[flag] for flag in flags),
            win=int(given.get("win", 65535)),
            off=5 + len(options) // 4,
            opts=options,
            data=bytes([int(given.get("fill", 120))]) * int(given.get("len", 0)),
        )
        ends = {"src": ip_address(hosts[own]).packed, "dst": ip_address(hosts[1 - own]).packed}
        if ":" in hosts[0]:
            packet = dpkt.ip6.IP6(**ends, nxt=6, hlim=64, plen=len(segment), data=segment)
            packet.p = 6
        else:
            padding = b"\x01" * int(given.get("ip", 0))
            packet = dpkt.ip.IP(**ends, p=6, id=counts[own] * idents, opts=padding, data=segment)
            packet.hl = 5 + len(padding) // 4
        frames.append((now, bytes(packet)))
    return frames


def _options(given, is_syn, peer_iss):
    options = bytes.fromhex(given.get("raw", ""))
    if mss := int(given.get("mss", 1460 * is_syn)):
        options += struct.pack("!BBH", 2, 4, mss)
    if "ws" in given:
        options += bytes([1, 3, 3, int(given["ws"])])
    if "perm" in given:
        options += bytes([1, 1, 4, 2])
    if "ts" in given:
        options += struct.pack("!4BII", 1, 1, 8, 10, int(given["ts"]), int(given.get("ecr", 0)))
    if "sack" in given:
        edges = [(peer_iss + int(edge)) % 2**32 for edge in re.split("[-,]", given["sack"])]
        options += struct.pack(f"!4B{len(edges)}I", 1, 1, 5, 2 + 4 * len(edges), *edges)
    return options


class Tapped(Pair):
    """Two stacks with the capture point between them, and faults on both sides of it."""

    def __init__(self, spec="tcp9293", trouble=0.0, seed=0, **options):
        super().__init__(spec, **options)
        self.frames, self.trouble, self.random = [], trouble, Random(seed)
        self.wire.carry = self._carry

    def _carry(self, sender, frame):
        receiver = self.wire.b if sender is self.wire.a else self.wire.a

        def capture():
            self.frames.append((self.timers.now / 1000, frame))
            self._leg(lambda: receiver.inject(frame))

        self._leg(capture)

    def _leg(self, arrive):
        """Loses, duplicates or delays, each with the chance `trouble`."""
        draw = self.random.random
        for _ in range((draw() >= self.trouble) + (draw() < self.trouble)):
            self.timers.after(2 + (10 ** (3 * draw()) if draw() < self.trouble else 0), arrive)


def random_session(spec, seed, trouble):
    """The frames of users who open, write, read, close and abort as they please."""
    random = Random(seed)

    def options():
        return {
            "receive_buffer": random.choice([1, 700, 3000, 20_000, 1 << 19]),
            "no_delay": random.random() < 0.5,
            "keep_alive": random.choice([0, 0.5]),
            "sack": random.random() < 0.7,
            "timestamps": random.random() < 0.7,
            "ecn": random.random() < 0.5,
        }

    pair = Tapped(spec, trouble, seed, a=options(), b=options())
    for _ in range(random.choice([1, 1, 3])):
        users = []
        with suppress(CallError):
            if (how := random.random()) < 0.2:
                users.append(pair.b.open((B, PORT), (A, 4000)))
            elif how < 0.95:
                users.append(pair.b.open((None, PORT), active=False))
        with suppress(CallError):
            users.append(pair.a.open((A, 4000), (B, PORT)))
        for _ in range(random.randrange(80) if users else 0):
            _act(random.choice(users), random)
            pair.run(random.choice([0, 1, 5, 30, 400]))
        for user in users:
            with suppress(CallError):
                drain(user)
                user.close()
        pair.run(random.choice([50, 5000]))
    return pair.frames


def _act(user, random):
    draw = random.random()
    with suppress(CallError):
        if draw < 0.45:
            user.send(bytes(random.choice([1, 100, 1460, 9000])), urgent=draw < 0.03)
        elif draw < 0.97:
            drain(user)
        elif draw < 0.992:
            user.close()
        else:
            user.abort()
