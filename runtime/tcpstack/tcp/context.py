"""What all the connections of one stack share."""

import os
from collections.abc import Callable, Container

from tcpstack.ip import IpLayer
from tcpstack.tcp.growth import Allowance
from tcpstack.tcp.isn import Secret
from tcpstack.tcp.options import Options
from tcpstack.tcp.rules import Rules
from tcpstack.tcp.sockets import Key


def _raise(what: str, error: Exception) -> None:
    raise error


class Context:
    # The table of connections answers these.
    has_room: Callable[[], bool]
    is_listening: Callable[[Key], bool]

    def __init__(self, ip: IpLayer, rules: Rules, options: Options, chosen: Container[str]) -> None:
        self.ip, self.timers, self.counters = ip, ip.timers, ip.counters
        self.rules, self.options = rules, options
        self.chosen = chosen  #: the options that the user gave
        self.allowance = Allowance(int(options["buffer_growth"]))
        self.secret = Secret(options["secret"] or os.urandom(32))
        self.quiet_until = self.timers.now + options["quiet_time"] * 1000
        self.segment = rules.packet_type()  #: Each arriving packet is decoded into this one.
        self.segments_received = self.segments_sent = 0
        #: SND.NXT of the incarnation whose sockets the one that is now opening takes over.
        self.replaced_snd_nxt: int | None = None
        self.on_error: Callable[[str, Exception], None] = _raise
