"""Ladders as plain text, and as scenarios to paste into a spec."""

from collections.abc import Iterator

from tcpspec.errors import printable
from tcpspec.model.ladder import Ladder, Row, ladder_of
from tcpspec.model.runs import END_NAMES
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace
from tcpspec.model.types import show

_MARKS = {"delayed": "...", "stray": "???", "forged": "???", "lost": "XXX"}


def arrows(row: Row) -> tuple[str, str]:
    """The marks on A's side and on B's side of a segment."""
    arrow = "<--" if row.end else "-->"
    near, far = _MARKS.get(row.origin or "", arrow), _MARKS.get(row.fate or "", arrow)
    return (far, near) if row.end else (near, far)


class _Columns:
    def __init__(self, ladder: Ladder) -> None:
        lefts = [ladder.names[0], ladder.start[0], *(row.states[0] for row in ladder.rows)]
        self.left = max(map(len, lefts))
        self.middle = max((len(row.text) for row in ladder.rows), default=0)

    def line(self, left: str, middle: str, right: str) -> str:
        return f"{left:{self.left}} {middle:{self.middle + 8}} {right}".rstrip()

    def row(self, row: Row) -> str:
        if row.origin is None:
            middle = f"({row.text})".rjust(self.middle + 8 if row.end else 0)
        else:
            left, right = arrows(row)
            middle = f"{left} {row.text:{self.middle}} {right}"
        return self.line(row.states[0], middle, row.states[1])


def ladder_text(ladder: Ladder, rules: bool = True) -> str:
    """With `rules`, each row is followed by the rules that fired and what the user was told."""
    columns = _Columns(ladder)
    margin = " " * 5
    lines = [
        margin + columns.line(left, "", right)
        for left, right in (ladder.names, ladder.start)
        if left
    ]
    for index, row in enumerate(ladder.rows):
        if index == ladder.loop:
            lines.append(f"{margin}== from here on, this repeats for ever ==")
        lines.append(f"{index + 1:3}. {columns.row(row)}")
        actor = ladder.names[row.end if row.origin is None else 1 - row.end]
        fired = [f"{f.rule} ({f.file.rpartition('/')[2]}:{f.line})" for f in row.fired if rules]
        for note in filter(None, [", ".join(fired), *row.remarks]):
            lines.append(f"{margin}{' ' * columns.left}     {actor}: {note}")
    if ladder.loop == len(ladder.rows):
        lines.append(f"{margin}== nothing more happens ==")
    return "\n".join(map(printable, [*lines, *(margin + line for line in ladder.footer)]))


def scenario_text(spec: Spec, trace: Trace, name: str) -> str:
    """The run as a scenario, which passes for as long as the rules behave this way."""
    ladder = ladder_of(spec, trace, whole_segments=True)
    lines = [f"    {line}" for line in _scenario_lines(spec, trace, ladder)]
    title = name.replace('"', "'")
    header = [f"# {line}" for line in ladder.footer]
    return "\n".join(map(printable, [*header, f'scenario "{title}" {{', *lines, "}", ""]))


def _scenario_lines(spec: Spec, trace: Trace, ladder: Ladder) -> Iterator[str]:
    columns = _Columns(ladder)
    for index, row in enumerate(ladder.rows):
        if index == ladder.loop:
            yield "# From here on, this repeats for ever."
        if row.step is not None:
            move = trace.steps[row.step].move
            for name, value in move.settings.items():
                yield f"{END_NAMES[move.end]}: {name} = {show(value, spec.inputs[name].type)}"
        yield f"{END_NAMES[row.end]}: {row.text}" if row.origin is None else columns.row(row)
