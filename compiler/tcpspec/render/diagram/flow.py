"""A handler as a flow chart: its steps in a column, each with what it does, and when."""

from collections.abc import Sequence
from itertools import pairwise, takewhile
from operator import eq
from textwrap import wrap

from tcpspec.model import statements as st
from tcpspec.model.edges import Edge
from tcpspec.model.spec import OUTPUT, Event, Spec, Step
from tcpspec.render import svg
from tcpspec.render.branches import (
    Branch,
    always_returns,
    branches,
    states_in_words,
    steps_from,
    targets,
)
from tcpspec.render.diagram.graph import (
    CODE,
    GUARD,
    NAME,
    REMARK,
    Caption,
    Font,
    Graph,
    Line,
    Link,
    Node,
    Pen,
)

COLUMNS = 44
"""Of source text, in a condition or a box."""
STATES_WIDTH = 190
WHITE = "#ffffff"
ONWARDS = Pen(svg.BLUE, 2)
FAINT_CODE = CODE._replace(colour=svg.FAINT)

_OUTPUT_NOTE = "The first rule that is enabled fires, again and again, until none is."
_STEPS_NOTE = (
    "The steps run from the top, each in the states that it names. Within a step the boxes "
    "run from the top too, and only an else is an alternative. "
    "A box with a heavy border ends the event."
)


def flow_chart(spec: Spec, edges: Sequence[Edge], event: Event, state: str | None = None) -> Graph:
    """With `state`, only what can run when the event comes in that state."""
    steps = [(step, step.states) for step in event.steps]
    steps = steps if state is None else list(steps_from(spec, edges, event, state))
    start = Node(event.name, (Line(event.name, NAME._replace(colour=WHITE)),), svg.INK)
    nodes = {event.name: start} | {step.name: _step_node(spec, step) for step, _ in steps}
    hubs = tuple(nodes)
    links = [Link(a, b, pens=(ONWARDS,)) for a, b in pairwise(hubs)]
    for step, states in steps:
        earlier = None
        for index, branch in enumerate(branches(step, states), 1):
            node = _deeds_node(spec, f"{step.name} {index}", branch, event)
            nodes[node.name] = node
            links.append(Link(step.name, node.name, _captions(branch, earlier)))
            if earlier and _leads_on(earlier, branch):
                links.append(Link(f"{step.name} {index - 1}", node.name, pens=(ONWARDS,)))
            earlier = branch
    title = f"{event.name} in {state}" if state else f"The steps of {event.name}"
    note = _OUTPUT_NOTE if event.name == OUTPUT else _STEPS_NOTE
    return Graph(title, nodes, tuple(links), hubs=hubs, notes=(note,))


def _step_node(spec: Spec, step: Step) -> Node:
    where = svg.wrapped(states_in_words(spec, step.states).split(), REMARK.size, STATES_WIDTH)
    lines = [Line(step.name, NAME), *(Line(text, REMARK) for text in where)]
    lines += [Line(step.cite, GUARD)] if step.cite else []
    return Node(step.name, tuple(lines), svg.PALE_BLUE, Pen(svg.BLUE, 1.5))


def _leads_on(earlier: Branch, branch: Branch) -> bool:
    """Whether the second comes next whenever the first has run to its end."""
    depth = len(branch.tests)
    inside = (earlier.tests[:depth], earlier.conditions[:depth]) == (
        branch.tests,
        branch.conditions,
    )
    return inside and not always_returns(earlier.statements)


def _captions(branch: Branch, earlier: Branch | None) -> tuple[Caption, ...]:
    """What the branch above has said is faint. The rest is its `else`, or else comes after it."""
    conditions, said = list(branch.conditions), 0
    if earlier:
        ours, theirs = (zip(b.conditions, b.tests, strict=True) for b in (branch, earlier))
        said = len(list(takewhile(bool, map(eq, ours, theirs))))
        if said == len(conditions):
            conditions.append("then")
        elif not conditions[said].startswith("else"):
            conditions[said] = f"then {conditions[said]}"
    lines: list[Line] = []
    for depth, condition in enumerate(conditions):
        if earlier and 0 < depth == said and condition.startswith("else"):
            lines += _code(earlier.conditions[depth], depth, FAINT_CODE)  # Whose `else` it is.
        lines += _code(condition, depth, FAINT_CODE if depth < said else CODE)
    return (Caption(tuple(lines)),) if lines else ()


def _code(text: str, depth: int = 0, font: Font = CODE) -> list[Line]:
    # A segment may break between its fields, where it has no spaces.
    lines = wrap(
        text.replace("><", ">\0 <"),
        COLUMNS,
        initial_indent="  " * depth,
        subsequent_indent="  " * (depth + 2),
        break_on_hyphens=False,
    )
    return [Line(line.replace("\0 ", "").replace("\0", ""), font) for line in lines]


def _deeds_node(spec: Spec, name: str, branch: Branch, event: Event) -> Node:
    statements, ends = branch.statements, always_returns(branch.statements)
    if event.name == OUTPUT and ends:
        statements, ends = statements[:-1], False
    lines: list[Line] = []
    for statement in statements:
        lines += _code(statement.span.one_line)
        if isinstance(statement, st.Section) and (effect := _effect_on_flow(spec, statement)):
            lines += _code(f"→ {effect}", 1, CODE._replace(colour=svg.BLUE))
    fill, pen = (svg.PAPER, Pen(svg.INK, 2.6)) if ends else (WHITE, Pen(svg.SLATE, 1))
    if branch.ghosts:
        lines = _code(f"only ghosts change: {', '.join(branch.ghosts)}", 0, FAINT_CODE)
    return Node(name, tuple(lines or _code("nothing")), fill, pen)


def _effect_on_flow(spec: Spec, call: st.Section) -> str:
    effects = [" or ".join(spec.states[target] for target in targets(call.body))]
    if any(isinstance(statement, st.Return) for statement in st.walk(call.body)):
        effects.append("returns" if always_returns(call.body) else "may return")
    return "; ".join(filter(None, effects))
