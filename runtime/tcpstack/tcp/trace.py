"""A line for each segment and timeout, with the rules that handled it.

The rules name themselves only if they were compiled for tracing, as `--trace` does.
"""

from collections.abc import Callable
from typing import Any

from tcpstack.address import show
from tcpstack.tcp.host import Host
from tcpstack.tcp.rules import Packet, Table


class Tracer:
    def __init__(self, write: Callable[[str], object]) -> None:
        self._write = write
        self._fired: dict[str, str] = {}  # each rule, and the last place that it reached
        self._sent: list[str] = []

    def traced(self, base: type[Host]) -> type[Host]:
        def rule(host: Host, name: str, file: str, line: int) -> None:
            self._fired[name] = f"{file}:{line}"

        def transmit(host: Host, packet: Packet) -> None:
            base.transmit(host, packet)
            self._sent.append(str(packet))

        return type("TracedHost", (base,), {"__slots__": (), "rule": rule, "transmit": transmit})

    def wrap(self, event: str, table: Table) -> Table:
        def handle(tcb: Any, host: Host, *arguments: Any) -> Any:
            before = tcb.state
            try:
                return table[before](tcb, host, *arguments)
            finally:
                self._report(event, host, before, arguments)

        return (handle,) * len(table)

    def _report(self, event: str, host: Host, before: int, arguments: tuple[Any, ...]) -> None:
        fired, sent, self._fired, self._sent = self._fired, self._sent, {}, []
        states, after = host.context.rules.states, host.tcb.state
        arrived = event in ("SEGMENT", "REASSEMBLE")
        if not (arrived or sent or before != after or event.endswith(("-TIMEOUT", "-ERROR"))):
            return
        head = f"{host.timers.now / 1000:10.6f} {_sockets(host)}"
        what = f"{'in ' if event == 'SEGMENT' else event} {arguments[0]}" if arrived else event
        change = states[before] if before == after else f"{states[before]} -> {states[after]}"
        rules = "".join(f"  {name} ({place})" for name, place in fired.items())
        try:
            self._write(f"{head} {what}  {change}{rules}")
            for segment in sent:
                self._write(f"{head} out {segment}")
        except Exception as error:
            self._write = lambda _: None
            host.context.on_error("the `trace` function failed, and is not called again", error)


def _sockets(host: Host) -> str:
    if not hasattr(host, "path"):
        return "*"
    addresses, ports = host.path.addresses, host.path.ports
    return f"port {ports >> 16} with {show(addresses[len(addresses) // 2 :])} {ports & 0xFFFF}:"
