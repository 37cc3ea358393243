"""What a user can choose about a stack. Times are in seconds and sizes in octets."""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import TypedDict

from tcpstack.errors import SetupError
from tcpstack.tcp.congestion import CONTROLLERS, Controller
from tcpstack.tcp.terms import Value


class Options(TypedDict, total=False):
    spec: str | ModuleType  #: a bundled name, or a module from `tcpspec compile`
    inputs: Mapping[str, Value]  #: constant values for the spec's inputs, by their names there
    host: type | None  #: gives the spec its further inputs and actions: see `Extension`
    congestion: str | type[Controller]  #: "cubic", "newreno", or a class of the user's
    send_buffer: int  #: If it is not given, it grows with the path.
    receive_buffer: int  #: The same.
    buffer_growth: int  #: what all the buffers of the stack together may grow by
    no_delay: bool  #: Nagle's algorithm off, as asyncio has it
    keep_alive: float  #: idle time before a probe; 0 for never
    user_timeout: float  #: how long sent data may stay unacknowledged
    min_rto: float
    quiet_time: float  #: how long to stay silent after starting (RFC 793 3.3)
    sack: bool
    timestamps: bool
    ecn: bool
    ttl: int  #: or hop limit
    dscp: int  #: the Differentiated Services code point
    max_precedence: int
    max_connections: int
    max_half_open: int  #: handshakes in progress; a new one pushes out the oldest
    secret: bytes | None  #: the key of ISNs and ephemeral ports; random if None
    isn: Callable[[], int] | None  #: replaces the ISN generator, for experiments
    trace: Callable[[str], object] | None  #: is given a line for each segment and timeout


DEFAULTS: Options = {
    "spec": "tcp9293",
    "inputs": {},
    "host": None,
    "congestion": "cubic",
    "send_buffer": 1 << 20,
    "receive_buffer": 1 << 19,  # 362 packets: a TUN device's queue holds 500 by default.
    "buffer_growth": 1 << 28,
    "no_delay": True,
    "keep_alive": 0,
    "user_timeout": 300,
    "min_rto": 0.2,
    "quiet_time": 0,
    "sack": True,
    "timestamps": True,
    "ecn": False,
    "ttl": 64,
    "dscp": 0,
    "max_precedence": 7,
    "max_connections": 65536,
    "max_half_open": 4096,
    "secret": None,
    "isn": None,
    "trace": None,
}

_RANGES = {
    "send_buffer": (1, 2**28),
    "receive_buffer": (1, 2**28),
    "buffer_growth": (0, 2**40),
    "keep_alive": (0, 10**9),
    "user_timeout": (0.001, 10**9),
    "min_rto": (0.001, 60),
    "quiet_time": (0, 10**9),
    "ttl": (1, 255),
    "dscp": (0, 63),
    "max_precedence": (0, 7),
    "max_connections": (1, 2**31),
    "max_half_open": (1, 2**31),
}


def complete(given: Options) -> Options:
    """The defaults, overridden by `given`, and checked."""
    for name, value in given.items():
        if name not in DEFAULTS:
            raise TypeError(f"unknown option {name!r}; there are {', '.join(DEFAULTS)}")
        if name in _RANGES:
            low, high = _RANGES[name]
            if not isinstance(value, int | float) or not low <= value <= high:
                raise SetupError(f"{name} must be from {low} to {high}, not {value!r}")
    options = DEFAULTS | given
    if len(options["secret"] or b"") > 32:
        raise SetupError("secret must have at most 32 octets")
    congestion: object = options["congestion"]
    is_own = isinstance(congestion, type) and issubclass(congestion, Controller)
    if not is_own and not (isinstance(congestion, str) and congestion in CONTROLLERS):
        known = " or ".join(CONTROLLERS)
        raise SetupError(f"congestion must be {known}, or a Controller class, not {congestion!r}")
    if not isinstance(options["host"], type | None):
        raise SetupError(f"host must be a class, not {options['host']!r}")
    if not isinstance(options["inputs"], Mapping):
        raise SetupError(f"inputs must map names to values, not be {options['inputs']!r}")
    return options
