"""The kinds of concern, and the list of those that one connection has drawn."""

from collections.abc import Container
from typing import NamedTuple

from tcpspec.model.conformance import Concern


class Kind(NamedTuple):
    problem: str
    cite: str
    needs: str | None = None
    """An input, timer or segment field without which a spec does not ask for the behaviour."""
    fragile: bool = False
    """Whether a frame that the capture missed could feign it."""


KINDS = {
    # Congestion
    "no-slow-start": Kind("does not start slowly", "RFC 5681 3.1, RFC 2525 2.1", "cwnd", True),
    "burst-after-timeout": Kind(
        "does not start slowly after a timeout", "RFC 5681 3.1, RFC 2525 2.2", "cwnd", True
    ),
    "burst-after-recovery": Kind(
        "keeps its congestion window after a loss", "RFC 5681 3.2, RFC 2525 2.8", "cwnd", True
    ),
    "grows-too-fast": Kind(
        "speeds up too fast after a loss", "RFC 5681 3.1, RFC 2525 2.6", "cwnd", True
    ),
    "no-fast-retransmit": Kind("ignores duplicate ACKs", "RFC 5681 3.2", "cwnd", True),
    # Retransmission
    "no-back-off": Kind("does not back off its timeout", "RFC 6298 5.5, RFC 2525 2.10"),
    "retransmits-early": Kind("retransmits too soon", "RFC 6298 2, RFC 2525 2.7", None, True),
    "retransmits-several": Kind(
        "retransmits more than one segment at once", "RFC 5681 3.1, RFC 2525 2.14", "cwnd", True
    ),
    "never-retransmits": Kind("does not retransmit", "RFC 6298 5.4", None, True),
    "text-differs": Kind("retransmits other octets, unless some were wiped", "RFC 2525 2.4"),
    "ignores-acks": Kind("ignores acknowledgments", "RFC 9293 3.10.7.4, RFC 2525 2.12"),
    # Acknowledgment
    "silent": Kind("does not answer", "RFC 9293 3.8.3"),
    "never-acknowledges": Kind("does not acknowledge", "RFC 9293 3.10.7.4"),
    "late-acks": Kind("acknowledges late", "RFC 9293 3.8.6.3", "DELAYED-ACK", True),
    "stretch-acks": Kind(
        "acknowledges too seldom", "RFC 9293 3.8.6.3, RFC 2525 2.13", "DELAYED-ACK", True
    ),
    "no-duplicate-acks": Kind("does not report a gap", "RFC 5681 4.2", "cwnd", True),
    "drops-early-text": Kind(
        "drops text that came out of order", "RFC 9293 3.10.7.4, RFC 2525 2.5", None, True
    ),
    "accepts-damage": Kind("acknowledges damaged text", "RFC 9293 3.1"),
    "ack-storm": Kind("answers ACKs with ACKs", "RFC 9293 3.10.7.4"),
    # Windows and probes
    "shrinks-window": Kind("shrinks its window", "RFC 9293 3.8.6"),
    "silly-window": Kind("opens its window in tiny steps", "RFC 9293 3.8.6.2.2", "no_delay"),
    "window-stays-closed": Kind("does not reopen its window", "RFC 9293 3.8.6.1"),
    "no-reset-after-close": Kind(
        "has closed, but neither reads nor resets", "RFC 9293 3.6.1, RFC 2525 2.16 and 2.17"
    ),
    "never-probes": Kind("does not probe a closed window", "RFC 9293 3.8.6.1", None, True),
    "ignores-probes": Kind("does not answer probes", "RFC 9293 3.8.6.1"),
    "ignores-open-window": Kind("goes on probing an open window", "RFC 9293 3.8.6.1"),
    "frequent-keep-alives": Kind("sends keep-alives often", "RFC 9293 3.8.4, RFC 2525 2.11"),
    "hasty-keep-alives": Kind("gives keep-alives little time", "RFC 9293 3.8.4, RFC 2525 2.9"),
    # Opening, closing and resetting
    "late-fin": Kind("holds back its FIN", "RFC 2525 2.15", None, True),
    "syn-ack-moves": Kind("changes its ISS", "RFC 9293 3.4.1", None, True),
    "ignores-challenge": Kind("does not answer challenge ACKs", "RFC 9293 3.5.1, RFC 5961 4.2"),
    "resets-on-syn": Kind("lets a SYN end the connection", "RFC 5961 4.2", "may_challenge"),
    "obeys-inexact-reset": Kind(
        "obeys a RST that is not at RCV.NXT", "RFC 5961 3.2", "may_challenge", True
    ),
    "ignores-reset": Kind("ignores a RST", "RFC 9293 3.5.3"),
    "answers-reset": Kind("answers a RST with a RST", "RFC 9293 3.5.2", None, True),
    "sends-after-reset": Kind("sends new text after its RST", "RFC 9293 3.10.5"),
    "skips-time-wait": Kind("does not stay in TIME-WAIT", "RFC 9293 3.6.1"),
    # Options
    "malformed-option": Kind("sends an option of illegal length", "RFC 9293 3.1"),
    "unagreed-option": Kind("sends an option that was not agreed", "RFC 9293 3.2", "TSval"),
    "own-option": Kind("differs from the edition in an option of its own", "the edition"),
    "options-over-mss": Kind("leaves no room for its options", "RFC 9293 3.7.1, RFC 2525 2.18"),
    "odd-sack": Kind("sends a SACK block that cannot be right", "RFC 2018 4", "BLOCKS"),
    "sacks-unseen-text": Kind("reports text that was not seen", "RFC 2018 4", "BLOCKS", True),
    "missing-timestamp": Kind("leaves out the timestamp", "RFC 7323 3.2", "TSval"),
    "clock-goes-back": Kind("turns its timestamp clock back", "RFC 7323 5.2", "TSval"),
    "wrong-echo": Kind("does not echo the peer's timestamps", "RFC 7323 4.3", "TSval", True),
}


class Concerns(dict[tuple[int, str], Concern]):
    """The first of each kind for each end."""

    __slots__ = ()

    def add(self, kind: str, end: int, frame: int, evidence: str) -> None:
        if (end, kind) not in self:
            problem, cite, _, _ = KINDS[kind]
            self[end, kind] = Concern(frame, end, kind, cite, problem, evidence)

    def sift(self, features: Container[str], has_gaps: bool) -> tuple[Concern, ...]:
        """Those that stand under a spec with these features, in the order of their frames."""
        kinds = ((concern, KINDS[concern.kind]) for concern in sorted(self.values()))
        return tuple(
            concern
            for concern, kind in kinds
            if (kind.needs is None or kind.needs in features) and not (kind.fragile and has_gaps)
        )
