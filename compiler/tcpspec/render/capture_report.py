"""What `conform` says about a capture, as text."""

import heapq
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile

from tcpspec.errors import printable
from tcpspec.model.conformance import ClosedWindow, Finding, Reading, Result, Verdict, duration
from tcpspec.render.ladder_text import ladder_text

_FEW = 10
"""More connections than this get a summary, and are listed worst first."""
_IN_MEMORY = 2**18
_RANKS = 4


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def rule_of(finding: Finding) -> str:
    return f"{finding.rule} ({finding.cite})" if finding.cite else finding.rule


def outcome(result: Result) -> str:
    concerns = f", with {counted(len(result.concerns), 'concern')}" if result.concerns else ""
    return f"{result.verdict}{concerns}"


def result_lines(result: Result) -> Iterator[str]:
    names = a, b = result.endpoints
    extent = f"{counted(result.segments, 'segment')} from frame {result.first_frame}"
    yield f"{result.number}. {a} <-> {b}, {extent}: {outcome(result)}"
    if result.tunnel:
        yield f"   in {result.tunnel}"
    width = max(len(a), len(b))
    for name, states in zip(names, result.states, strict=True):
        yield f"   {name:{width}}  {' > '.join(states) or '(not known)'}"
    yield from _figure_lines(result)
    for finding in result.findings:
        yield f"   frame {finding.frame}: {names[finding.end]} {finding.problem}"
        yield printable(f"      rule:     {rule_of(finding)}, {finding.place}")
        yield printable(f"      expected: {finding.expected}")
        yield f"      seen:     {finding.seen}"
    for concern in result.concerns:
        yield f"   concern, frame {concern.frame}: {names[concern.end]} {concern.problem}"
        yield f"      kind:     {concern.kind} ({concern.cite})"
        yield f"      evidence: {concern.evidence}"
    for reason in result.reasons:
        yield f"   undecided: {reason}"
    for note in result.notes:
        yield f"   note: {note}"


def _figure_lines(result: Result) -> Iterator[str]:
    names, (length, round_trip, stall, (a, b)) = result.endpoints, result.figures
    yield (
        f"   lasts {duration(length)}"
        + ("" if round_trip is None else f", round trip {duration(round_trip)}")
        + f"; {a.octets:,} and {b.octets:,} octets"
        + f", {a.retransmissions:,} and {b.retransmissions:,} retransmissions"
    )
    if stall:
        yield (
            f"   longest stall {duration(stall.seconds)} after frame {stall.frame}, "
            f"waiting for {names[stall.end]} to {stall.awaited}"
        )
    for name, closed in ((names[0], a.closed_window), (names[1], b.closed_window)):
        if closed:
            yield f"   {name} closed its window {_closed(closed)}"


def _closed(closed: ClosedWindow) -> str:
    longest = (
        f"in frame {closed.frame}, at {duration(closed.start)}, for {duration(closed.seconds)}"
    )
    longest += "" if closed.reopened else ", to the end"
    if closed.times == 1:
        return longest
    return f"{closed.times:,} times, for {duration(closed.total)} in all; longest {longest}"


def _rank(result: Result) -> int:
    return 0 if result.findings else 1 if result.concerns else 2 if result.reasons else 3


class Tally:
    """What all the connections add up to, whichever of them are shown."""

    def __init__(self, shown: Collection[str]) -> None:
        """`shown`: verdicts, and `concerns` for the connections that have any. Empty for all."""
        self._shown = shown
        self.verdicts: Counter[str] = Counter(dict.fromkeys(Verdict, 0))
        self.concerned = 0

    def add(self, result: Result) -> bool:
        """Whether it is to be shown."""
        verdict, shown = result.verdict, self._shown
        self.verdicts[verdict] += 1
        self.concerned += bool(result.concerns)
        return not shown or verdict in shown or bool(result.concerns and "concerns" in shown)


class TextReport(ExitStack):
    """The summary comes first, so the rest waits in temporary files."""

    def __init__(self, tally: Tally, write: Callable[[str], object]) -> None:
        super().__init__()
        self._tally, self._write = tally, write
        self._spools = [
            self.enter_context(SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
            for _ in range(_RANKS)
        ]
        self._first: list[tuple[int, str]] = []
        self._problems: Counter[tuple[int, str]] = Counter()
        self._worst: list[tuple[int, int, float, int, str]] = []

    def add(self, result: Result) -> None:
        if not self._tally.add(result):
            return
        text = "\n".join(result_lines(result)) + "\n\n"
        if result.ladder:
            text += ladder_text(result.ladder) + "\n\n"
        if len(self._first) <= _FEW:
            self._first.append((result.number, text))
        self._spools[rank := _rank(result)].write(text.encode())
        if rank < 2:
            self._note_problems(rank, result)

    def _note_problems(self, rank: int, result: Result) -> None:
        problems = {(0, finding.problem.partition(" (")[0]) for finding in result.findings}
        self._problems.update(problems | {(1, concern.problem) for concern in result.concerns})
        first = (result.findings or result.concerns)[0]
        a, b = result.endpoints
        line = f"{result.number}. {a} <-> {b}: in frame {first.frame}, "
        line += f"{result.endpoints[first.end]} {first.problem}"
        stall = result.figures.stall
        entry = -rank, len(result.concerns), stall.seconds if stall else 0, -result.number, line
        (heapq.heappush if len(self._worst) < _FEW else heapq.heappushpop)(self._worst, entry)

    def finish(self, spec: str, reading: Reading, warnings: list[str]) -> None:
        totals = "".join(f"{line}\n" for line in self._totals(spec, reading))
        if len(self._first) <= _FEW:
            self._write("".join(text for _, text in sorted(self._first)))
        else:
            self._write(totals + "".join(f"{line}\n" for line in self._summary()) + "\n")
            for spool in self._spools:
                spool.seek(0)
                while lines := spool.readlines(2**16):
                    self._write(b"".join(lines).decode())
        self._write(totals)

    def _totals(self, spec: str, reading: Reading) -> Iterator[str]:
        verdicts, concerned = self._tally.verdicts, self._tally.concerned
        if reading.skipped:
            causes = ", ".join(f"{cause} {count:,}" for cause, count in reading.skipped.items())
            yield f"frames skipped: {causes}"
        frames = counted(reading.frames, "frame")
        if not verdicts.total():
            yield f"no TCP connections in {frames}: nothing was checked"
            return
        counts = ", ".join(f"{verdict} {count:,}" for verdict, count in verdicts.items() if count)
        line = (
            f"{counted(verdicts.total(), 'TCP connection')} in {frames}, against {spec}: {counts}"
        )
        line += f"; {concerned:,} with concerns" if concerned else ""
        yield printable(line + ("" if reading.whole else "; the capture was only partly read"))

    def _summary(self) -> Iterator[str]:
        if not self._problems:
            return
        yield "\nconnections  in which an end"
        for (rank, problem), count in sorted(
            self._problems.items(), key=lambda item: (item[0][0], -item[1], item[0][1])
        ):
            yield f"{count:11,}  {problem} ({'concern' if rank else 'violation'})"
        yield "\nworst first:"
        yield from (f"   {entry[-1]}" for entry in sorted(self._worst, reverse=True))
