"""All that decides a trial's run. A saved trace holds its plan, to be run again on any spec."""

import enum
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from tcpspec.model.runs import END_NAMES

A, B = 0, 1
BUNDLED = ("tcp9293", "tcp793")


class Verb(enum.StrEnum):
    WRITE = "write"
    """So many octets, as fast as the send buffer takes them."""
    URGE = "urge"
    """The same, as urgent data."""
    CLOSE = "close"
    """Once all that was written is in the send buffer."""
    STOP_READING = "stop reading"
    """Until the next SETTLE."""
    LOSE = "lose"
    """So many of the next packets that this end sends."""
    OUTAGE = "outage"
    """All that this end sends in so many milliseconds from now is lost."""
    PAUSE = "pause"
    """Let so many milliseconds pass."""
    SETTLE = "settle"
    """Wait until both ends are open, and have read all that was written and seen any close."""


class Act(NamedTuple):
    verb: Verb
    end: int = A
    amount: int = 0


class Fate(enum.StrEnum):
    LOST = "lost"
    DUPLICATED = "duplicated"
    DELAYED = "delayed"
    MARKED = "marked"
    """With congestion experienced, if it is ECN-capable."""


class Fault(NamedTuple):
    end: int
    packet: int
    """Which of those that this end sends, counting from 0."""
    fate: Fate


@dataclass(frozen=True)
class Side:
    """One end. Sizes are in octets, and times in milliseconds."""

    bundled: str = ""
    """The bundled spec that it runs in place of the one on trial."""
    isn: int = 0
    mtu: int = 1500
    send_buffer: int = 65_535
    receive_buffer: int = 65_535
    sack: bool = True
    timestamps: bool = True
    ecn: bool = False
    nagle: bool = False
    newreno: bool = False
    keep_alive: int = 0
    sip: int = 0
    """A slow reader takes so many octets at a time; 0 for one that takes all at once."""


@dataclass(frozen=True)
class Plan:
    """A opens to B, and the script runs. Then each closes, and both must get to CLOSED."""

    script: tuple[Act, ...] = ()
    faults: tuple[Fault, ...] = ()
    sides: tuple[Side, Side] = field(default=(Side(), Side()))
    delay: int = 5
    ipv6: bool = False
    path_mtu: int = 0
    """A router answers a larger packet with ICMP; 0 for no such router."""
    batches: bool = False
    """Packets that arrive together get one output pass, as on a busy link."""
    simultaneous: bool = False
    """B opens to A, too."""

    def conditions(self) -> Iterator[str]:
        """In words, what is unusual and a ladder does not show."""
        for name, side in zip(END_NAMES, self.sides, strict=True):
            if side.bundled:
                yield f"{name} runs the bundled {side.bundled}"
            if chosen := _listed(side, "bundled", "isn"):
                yield f"{name} has {chosen}"
        if chosen := _listed(self, "script", "faults", "sides", "simultaneous"):
            yield f"the network has {chosen}"


def unusual(settings: Side | Plan) -> dict[str, Any]:
    """The default of each setting that has another value."""
    return {f.name: f.default for f in fields(settings) if getattr(settings, f.name) != f.default}


def _listed(settings: Side | Plan, *but: str) -> str:
    names = (name for name in unusual(settings) if name not in but)
    return ", ".join(f"{name}={getattr(settings, name)}".lower() for name in names)


_MOST_OCTETS = 2**22
_AMOUNTS = {Verb.PAUSE: 2**40, Verb.OUTAGE: 100_000, Verb.LOSE: 100}
_RANGES = {
    "isn": range(2**32),
    "mtu": range(68, 65_536),
    "send_buffer": range(1, 2**28 + 1),
    "receive_buffer": range(1, 2**28 + 1),
    "keep_alive": range(10**12),
    "sip": range(2**28),
    "delay": range(1, 10_001),
    "path_mtu": range(65_536),
}


def to_json(plan: Plan) -> dict[str, object]:
    return asdict(plan)


def from_json(saved: Mapping[str, Any]) -> Plan:
    """Raises ValueError if it is not a plan."""
    try:
        script = tuple(
            Act(
                Verb(verb),
                _within("end", end, 2),
                _within(verb, n, _AMOUNTS.get(verb, _MOST_OCTETS)),
            )
            for verb, end, n in saved["script"]
        )
        faults = tuple(
            Fault(_within("end", end, 2), _within("packet", packet, 2**32), Fate(fate))
            for end, packet, fate in saved["faults"]
        )
        a, b = (Side(**_settings(Side(), side)) for side in saved["sides"])
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("its script, faults or sides are missing or malformed") from error
    rest = {key: saved[key] for key in saved if key not in ("script", "faults", "sides")}
    plan = Plan(script, faults, (a, b), **_settings(Plan(), rest))
    if sum(act.amount for act in script if act.verb in (Verb.WRITE, Verb.URGE)) > _MOST_OCTETS:
        raise ValueError(f"it writes more than {_MOST_OCTETS:,} octets")
    return plan


def _within(name: str, value: object, limit: int) -> int:
    if type(value) is not int or not 0 <= value < limit:
        raise ValueError(f"`{name}` must be a number from 0 to {limit - 1}")
    return value


def _settings(defaults: Side | Plan, saved: Mapping[str, Any]) -> Mapping[str, Any]:
    for name, value in saved.items():
        if name not in vars(defaults):
            raise ValueError(f"there is no setting `{name}`")
        allowed = ("", *BUNDLED) if name == "bundled" else _RANGES.get(name, (False, True))
        if type(value) is not type(getattr(defaults, name)) or value not in allowed:
            raise ValueError(f"`{name}` cannot be {value!r}")
    return saved
