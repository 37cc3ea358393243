"""A checked run as the fragment of a link to explore.html. browser/engine/link.js reads it."""

import zlib
from collections import Counter
from collections.abc import Iterator

from tcpspec.model.ladder import ladder_of
from tcpspec.model.results import Result
from tcpspec.model.runs import CRASH, END_NAMES
from tcpspec.model.segments import Segment, SegmentFormat
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace
from tcpspec.model.types import show


def link_to(spec: Spec, result: Result) -> str | None:
    """None if there is no run to play: a failed step has no past, and a trial needs the stack."""
    trace = result.trace
    if trace is None or not trace.reachable or trace.plan is not None:
        return None
    body = "".join(f"/{END_NAMES[end]}:{','.join(words)}" for end, words in _moves(spec, trace))
    return f"1-{zlib.crc32(body.encode()):08x}{body}"


def _moves(spec: Spec, trace: Trace) -> Iterator[tuple[int, list[str]]]:
    arrivals = Counter((1 - step.move.end, step.ordinal) for step in trace.steps)
    lost = {row.number for row in ladder_of(spec, trace).rows if row.fate == "lost"}
    sent = [0, 0]
    for step in trace.steps:
        move, end, peer = step.move, step.move.end, 1 - step.move.end
        for name, value in move.settings.items():
            yield end, ["set", f"{name}={show(value, spec.inputs[name].type)}"]
        if move.event == CRASH:
            yield end, [CRASH]
        elif move.segment is None:
            given = ((p, move.arguments[p.name]) for p in spec.events[move.event].parameters)
            words = [f"{p.name}={show(value, p.type)}" for p, value in given if value != p.default]
            yield end, [move.event, *words]
        elif step.ordinal is None:
            yield peer, ["forge", *_unusual(spec.segment, move.segment)]
        else:
            arrivals[peer, step.ordinal] -= 1
            if arrivals[peer, step.ordinal]:
                yield peer, ["duplicate", str(step.ordinal)]
            yield peer, ["deliver", str(step.ordinal)]
        first, sent[end] = sent[end], sent[end] + len(step.sent)
        yield from ((end, ["drop", str(n)]) for n in range(first, sent[end]) if 2 * n + end in lost)


def _unusual(format_: SegmentFormat, segment: Segment) -> Iterator[str]:
    yield from format_.flags_of(segment)
    for name, field in format_.fields.items():
        if segment[field.presence] if field.presence else segment[name] != field.example:
            yield f"{name}={show(segment[name], field.type)}"
