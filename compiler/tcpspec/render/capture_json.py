"""What `conform` says about a capture, as JSON."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from tcpspec.model.conformance import Concern, EndFigures, Finding, Reading, Result
from tcpspec.render.capture_report import Tally, rule_of
from tcpspec.render.ladder_text import ladder_text

_ENDS = "ab"


class JsonReport(ExitStack):
    """Writes each connection when it is done, so that none has to be kept."""

    def __init__(self, tally: Tally, write: Callable[[str], object]) -> None:
        super().__init__()
        self._tally, self._write = tally, write
        self._before = '{"connections": [\n'

    def add(self, result: Result) -> None:
        if self._tally.add(result):
            self._write(self._before + json.dumps(_connection(result)))
            self._before = ",\n"

    def finish(self, spec: str, reading: Reading, warnings: list[str]) -> None:
        rest = {"spec": spec, "frames": reading.frames, "verdicts": self._tally.verdicts}
        rest |= {"skipped": reading.skipped, "whole": reading.whole, "warnings": warnings}
        self._write(f"{self._before.strip().removeprefix(',')}\n], {json.dumps(rest)[1:]}\n")


def _connection(result: Result) -> dict[str, Any]:
    names, (length, round_trip, stall, ends) = result.endpoints, result.figures
    return {
        "number": result.number,
        **dict(zip(_ENDS, names, strict=True)),
        "tunnel": result.tunnel,
        "first_frame": result.first_frame,
        "segments": result.segments,
        "verdict": result.verdict,
        "states": dict(zip(_ENDS, result.states, strict=True)),
        "findings": [_finding(names[finding.end], finding) for finding in result.findings],
        "concerns": [_concern(names[concern.end], concern) for concern in result.concerns],
        "reasons": result.reasons,
        "notes": result.notes,
        "figures": {
            "duration": _seconds(length),
            "round_trip": round_trip and _seconds(round_trip),
            "longest_stall": stall
            and {
                "frame": stall.frame,
                "seconds": _seconds(stall.seconds),
                "waiting_for": names[stall.end],
                "to": stall.awaited,
            },
            "a": _end(ends[0]),
            "b": _end(ends[1]),
        },
    } | ({"ladder": ladder_text(result.ladder)} if result.ladder else {})


def _seconds(seconds: float) -> float:
    return round(seconds, 6)


def _end(figures: EndFigures) -> dict[str, Any]:
    closed = figures.closed_window
    return {
        "octets": figures.octets,
        "retransmissions": figures.retransmissions,
        "closed_window": closed
        and {
            "times": closed.times,
            "seconds": _seconds(closed.total),
            "longest": {
                "frame": closed.frame,
                "start": _seconds(closed.start),
                "seconds": _seconds(closed.seconds),
                "reopened": closed.reopened,
            },
        },
    }


def _finding(end: str, finding: Finding) -> dict[str, Any]:
    contrast = f"expected {finding.expected}, seen {finding.seen}"
    return {
        "frame": finding.frame,
        "end": end,
        "rule": finding.rule,
        "cite": finding.cite,
        "place": finding.place,
        "message": f"{end} {finding.problem}: {contrast}; see {rule_of(finding)}",
        "expected": finding.expected,
        "seen": finding.seen,
    }


def _concern(end: str, concern: Concern) -> dict[str, Any]:
    return {
        "frame": concern.frame,
        "end": end,
        "kind": concern.kind,
        "cite": concern.cite,
        "message": f"{end} {concern.problem}: {concern.evidence}",
    }
