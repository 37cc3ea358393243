"""Rules of the first release leave some things to the host that today's rules say themselves.

A method here stands in for the host's own only if the rules lack what took its place.
"""

from collections.abc import Callable
from typing import Any

from tcpstack.tcp.flight import MASK
from tcpstack.tcp.host import Host
from tcpstack.tcp.rules import Rules

_DRAW = vars(Host)["new_iss"]


def _back_off(host: Host) -> None:
    flight = host.flight
    if flight.opened and host.tcb.snd_wnd:
        flight.collapse_congestion_window(first=not flight.timeouts)
    flight.back_off()


def _queue(host: Host, length: int) -> None:
    flight = host.flight
    if flight.opened and not flight.outstanding and host.since_text_was_sent > host.rto:
        flight.restart_congestion_window()
    Host.queue(host, length)


def _note_sack(host: Host) -> None:
    recovery = host.flight.recovery
    recovery.note_sack()
    recovery.presume_losses(not recovery.is_repairing and host.segments_sacked < 3)


def _pto(host: Host) -> int:
    """Their probe does not restart the retransmission timer, so it must come well before."""
    flight = host.flight
    if (srtt := flight.round_trip.srtt) is None or flight.timeouts:
        return 0
    pto = int(2 * srtt) + (2 if flight.outstanding > host.tcb.snd_mss else 50)
    return pto if pto < host.rto else 0


def _hold(host: Host) -> None:
    if host.segment.data:
        host.note_overlap()
    Host.hold(host)


def _new_iss(host: Host) -> int:
    iss: int = _DRAW.__get__(host)
    floor = host.context.replaced_snd_nxt
    if floor is None or host.context.options["isn"] or 0 < (iss - floor) & MASK < 2**31:
        return iss
    return (floor + 2**16) & MASK


def _sender(send: Callable[..., None]) -> Callable[..., None]:
    def send_with_blocks(host: Host, **fields: Any) -> None:
        if fields.get("report"):
            fields["blocks"] = min(host.blocks_to_report, 4 if fields.get("tsval") is None else 3)
        send(host, **fields)

    return send_with_blocks


def stand_ins(rules: Rules) -> dict[str, Any]:
    module, members = rules.module, dict[str, Any]()
    if "cwnd" in module.INPUTS and "collapse_congestion_window" not in module.ACTIONS:
        members["back_off"] = _back_off
    if "cwnd" in module.INPUTS and "restart_congestion_window" not in module.ACTIONS:
        members["queue"] = _queue
    if "presume_losses" not in module.ACTIONS:
        members["note_sack"] = _note_sack
    if "probe_sent" not in module.ACTIONS:
        members["pto"] = property(_pto)
    if "note_duplicate" in module.ACTIONS and "note_overlap" not in module.ACTIONS:
        members["hold"] = _hold
    if "replaced_snd_nxt" not in module.INPUTS:
        members["new_iss"] = property(_new_iss)
    if rules.codec is not module and "blocks_to_report" not in module.INPUTS:
        members["send"] = _sender(rules.codec.send)
    return members
