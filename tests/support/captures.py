"""Captures for the conformance checker: scripted, or taken from a simulated network."""

import io
import struct
from contextlib import suppress
from functools import cache
from random import Random

from tcpspec.cli.conforming import load_rules
from tcpspec.conform import CaptureFile, check, segments
from tcpspec.conform.report import result_lines
from tcpstack.tcp.connection import CallError
from tcpstack.wire import tcp
from tests.support.hosts import PORT, A, B, Pair, drain, packet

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


def judge(capture, spec="tcp9293", warn=None, ladder=None):
    """The results for a file's octets, or for a list of frames."""
    data = capture if isinstance(capture, bytes) else pcap(capture)
    warn = warn or _unexpected
    file = CaptureFile(io.BytesIO(data), "test", warn)
    return list(check(rules(spec), segments(file, warn), ladder))


def _unexpected(warning):
    raise AssertionError(warning)


def explain(results):
    return "\n".join(line for result in results for line in result_lines(result))


def assert_verdicts(results, *allowed):
    assert results
    others = explain(result for result in results if result.verdict not in allowed)
    assert not others, others


_FLAGS = {"F": tcp.FIN, "S": tcp.SYN, "R": tcp.RST, ".": tcp.ACK, "E": 64, "W": 128, "-": 0}


def script(text, iss=(2**32 - 50, 7_000_000), port=4000, hosts=(A, B), start=0.0):
    """One segment for each line or `;`: `a F. SEQ ACK [len= win= mss= ws= ts= wait=]`.

    Numbers are relative to the ISSs; `=N` is absolute. Segments are 10 ms apart.
    """
    frames, now = [], start
    for line in filter(str.strip, text.replace(";", "\n").splitlines()):
        sender, flags, seq, ack, *rest = line.split()
        own = "ab".index(sender)
        given = {key: float(value) for key, value in (word.split("=") for word in rest)}
        now += given.pop("wait", 0.01)
        given = {key: int(value) for key, value in given.items()}
        options = b""
        if "S" in flags:
            options = tcp.syn_options(given.get("mss", 1460) or None, given.get("ws"), False)
        if "ts" in given:
            options += tcp.timestamps_option(given["ts"], 0)
        frame = packet(
            sum(_FLAGS[flag] for flag in flags),
            int(seq[1:]) if seq[0] == "=" else iss[own] + int(seq),
            int(ack[1:]) if ack[0] == "=" else iss[1 - own] + int(ack),
            b"x" * given.get("len", 0),
            ports=(PORT, port) if own else (port, PORT),
            wnd=given.get("win", 65535),
            options=options,
            source=hosts[own],
            destination=hosts[1 - own],
        )
        frames.append((now, frame))
    return frames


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
