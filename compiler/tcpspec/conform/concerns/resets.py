"""What both ends do once one has sent a RST."""

from tcpspec.conform.segment import ACK, FIN, RST, SYN, Segment
from tcpspec.conform.transfer import Transfer
from tcpspec.model.conformance import duration

_IGNORED = 3
_SHORTEST_ROUND = 0.04
_LONG_AFTER = 2.0
_TIME_WAIT = 30.0  # the shortest in common use


class Resets:
    """`transfers[i]` is what end i sends. It hears of each segment before they do."""

    def __init__(self, transfers: tuple[Transfer, Transfer]) -> None:
        self._transfers, self._concerns = transfers, transfers[0].concerns
        self._exact: list[Segment | None] = [None, None]
        """Each end's first RST that may be at the peer's RCV.NXT, unless that end went on."""
        self._inexact: list[Segment | None] = [None, None]
        """Each end's RST that cannot have been at RCV.NXT, until the peer answers."""
        self._rounds: list[list[Segment]] = [[], []]
        """When each end sent, after the peer's exact RST."""
        self._last_other = [max((s.time for s in t.sender.recent), default=0.0) for t in transfers]
        """When each end last sent anything but a RST."""
        self._count = self._echoes = 0

    def add(self, end: int, segment: Segment) -> None:
        if segment.ctl & RST:
            self._reset(end, segment)
            return
        self._last_other[end] = segment.time
        self._inexact[1 - end] = None
        own, reset = self._transfers[end], self._exact[end]
        if reset and (wait := segment.time - reset.time) > own.pause:
            self._exact[end] = None
            if segment.data and segment.end > own.high and wait > _LONG_AFTER:
                evidence = f"the RST was in frame {reset.frame}, {duration(wait)} before"
                self._concerns.add("sends-after-reset", end, segment.frame, evidence)
        if (reset := self._exact[1 - end]) and not segment.ctl & SYN:
            self._after_peer_reset(end, segment, reset)

    def _after_peer_reset(self, end: int, segment: Segment, reset: Segment) -> None:
        rounds = self._rounds[end]
        if segment.acked != reset.start or len(rounds) == _IGNORED:
            return
        round_trip = max(_SHORTEST_ROUND, 0.9 * self._transfers[end].usual_round_trip)
        if segment.time - (rounds[-1] if rounds else reset).time > round_trip:
            rounds.append(segment)
            if len(rounds) == _IGNORED:
                evidence = (
                    f"it still sends {duration(segment.time - reset.time)} after the RST at its "
                    f"RCV.NXT in frame {reset.frame}, for the third time"
                )
                self._concerns.add("ignores-reset", end, segment.frame, evidence)

    def _reset(self, end: int, reset: Segment) -> None:
        own, other = self._transfers[end], self._transfers[1 - end]
        latest = next(reversed(own.receiver.recent), None)
        if latest is not None and latest.ctl & RST:
            self._judge_echo(end, reset, latest)
        elif latest is not None and latest.ctl & ACK and reset.seq == latest.ack:
            self._judge_answer(end, reset, latest)
        self._count += 1
        if not (own.sender.begun and other.sender.begun):
            return
        is_plausible = own.una <= reset.start <= own.high + 1
        self._inexact[end] = reset if self._count == 1 and not is_plausible else None
        first = self._exact[end]
        if is_plausible and (first is None or first.start != own.una == reset.start):
            self._exact[end] = reset

    def _judge_echo(self, end: int, reset: Segment, cause: Segment) -> None:
        """A RST that comes one round trip after the peer's, with nothing else to answer."""
        delay, wait = self._transfers[1 - end].least_delay, reset.time - cause.time
        own = self._transfers[end].sender.reset
        self._echoes += own is not None and own.frame < cause.frame
        quiet = cause.time - self._last_other[1 - end]
        timely = 0.01 < delay < 1 and 0.9 * delay < wait < 1.2 * delay and self._count == 1
        if (timely and quiet > wait / 2) or (self._echoes >= 3 and self._is_only_resets(reset)):
            evidence = f"it comes {duration(wait)} after the peer's RST in frame {cause.frame}"
            self._concerns.add("answers-reset", end, reset.frame, evidence)

    def _is_only_resets(self, reset: Segment) -> bool:
        flows = (transfer.sender for transfer in self._transfers)
        return all(each.ctl & RST for flow in flows for each in list(flow.recent)[-2:]) and (
            reset.time - max(self._last_other) > self._transfers[0].usual_round_trip
        )

    def _judge_answer(self, end: int, reset: Segment, cause: Segment) -> None:
        """The end answers a good segment as if it had no connection."""
        own, peer = self._transfers[end].sender, self._transfers[end].receiver
        inexact = self._inexact[1 - end]
        if inexact and self._count == 1 and cause.time > inexact.time:
            evidence = (
                f"after the RST in frame {inexact.frame} it sends no challenge, "
                f"and resets the good segment in frame {cause.frame}"
            )
            self._concerns.add("obeys-inexact-reset", end, reset.frame, evidence)
        elif not self._count and cause.ctl & FIN and own.fin is not None and peer.fin is not None:
            closed_first = own.acks_at_fin[1] <= peer.fin < own.high_ack and cause.acked > own.fin
            wait = reset.time - self._last_other[end]
            if closed_first and wait < _TIME_WAIT and cause.time > self._last_other[end]:
                evidence = f"it resets a repeated FIN {duration(wait)} after acknowledging it"
                self._concerns.add("skips-time-wait", end, reset.frame, evidence)
