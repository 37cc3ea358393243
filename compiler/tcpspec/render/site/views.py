"""What the templates show that takes some working out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product, takewhile
from typing import NamedTuple

from markupsafe import Markup

from tcpspec.model import statements as st
from tcpspec.model.edges import Edge
from tcpspec.model.final import FinalForms, Listing
from tcpspec.model.ladder import ladder_of
from tcpspec.model.outcome import Values
from tcpspec.model.properties import OUTPUT_RESTS
from tcpspec.model.results import Report, Result
from tcpspec.model.spec import OUTPUT, Event, Field, Spec, Step, is_set
from tcpspec.model.trace import Trace
from tcpspec.model.types import Int, Type, show
from tcpspec.render.branches import steps_from
from tcpspec.render.diagram import draw
from tcpspec.render.diagram.graph import Graph
from tcpspec.render.ladder_svg import ladder_svg
from tcpspec.render.site.addresses import Addresses
from tcpspec.source import SourceFile, Span

LONG_NUMBER = 1_000_000
UNSET = "\N{EN DASH}"


def picture(graph: Graph, addresses: Addresses, spec: Spec, event: Event | None = None) -> Markup:
    """As inline SVG, in which states, edges and steps are links."""
    pages = {name: addresses.page("state", name) for name in spec.states}
    if event:
        pages = {step.name: f"#{addresses.slug('step', step.name)}" for step in event.steps}
    nodes = {name: replace(node, href=pages.get(name)) for name, node in graph.nodes.items()}
    links = tuple(
        link if event else replace(link, href=addresses.edge(link.source, link.target))
        for link in graph.links
    )
    return Markup(draw(replace(graph, nodes=nodes, links=links, titled=False), "svg").decode())


class Cell(NamedTuple):
    """What one event does in one state."""

    steps: list[Step]
    targets: list[str]
    reply: str | None
    """If there is no edge, and the last step ends by giving one."""


def cell(spec: Spec, edges: Sequence[Edge], state: str, event: Event) -> Cell:
    steps = [step for step, _ in steps_from(spec, edges, event, state)]
    targets = [e.target for e in edges if e.source == state and e.cause.event == event.name]
    reply = _only_reply(steps[-1]) if steps and not targets else None
    return Cell(steps, list(dict.fromkeys(targets)), reply)


def _only_reply(step: Step) -> str | None:
    """The reply that a step ends with, if its own text gives no other."""
    returns = [s for s in st.walk(step.body) if isinstance(s, st.Return)]
    own = [s for s in returns if s.span.file == step.span.file and s.span.line >= step.span.line]
    return own[0].reply if len(own) == 1 and own[0] is step.body[-1] else None


def exits(spec: Spec, edges: Sequence[Edge], state: str) -> dict[str, list[Edge]]:
    """By target, with the initial state last."""
    found: dict[str, list[Edge]] = {}
    for edge in sorted(edges, key=lambda edge: (edge.target == spec.states[0], len(edge.via))):
        if edge.source == state:
            found.setdefault(edge.target, []).append(edge)
    return found


def step_form(forms: FinalForms, event: Event, name: str) -> Listing:
    return forms["output" if event.name == OUTPUT else "step", name]


def rules_of(
    spec: Spec, forms: FinalForms, edges: Sequence[Edge]
) -> list[tuple[Listing, set[tuple[str, int]]]]:
    """The steps that make these edges and the procs with their `goto`s, with the lines to mark."""
    found: dict[Listing, set[tuple[str, int]]] = {}
    for edge in edges:
        gotos = {(goto.file.name, goto.line) for goto in edge.gotos}
        for name, file, line in edge.rules:
            step = step_form(forms, spec.events[edge.cause.event], name)
            found.setdefault(step, set()).update({(file, line), *gotos})
    procs = [forms["proc", each.name] for each in spec.definitions if each.kind == "proc"]
    for goto, proc in product((goto for edge in edges for goto in edge.gotos), procs):
        if any((line.file, line.number) == (goto.file, goto.line) for line in proc.lines):
            found.setdefault(proc, set()).add((goto.file.name, goto.line))
    return list(found.items())


def in_powers(type_: Type) -> str:
    """The type, with a long bound written as a power of two if it is one, or one less."""
    if isinstance(type_, Int) and type_.high is not None and type_.high > LONG_NUMBER:
        for slack, tail in ((0, ""), (1, " - 1")):
            if (power := type_.high + slack).bit_count() == 1:
                return f"{str(type_).partition('..')[0]}..2**{power.bit_length() - 1}{tail}"
    return str(type_)


def opening(file: SourceFile) -> str:
    """The comment that a file begins with."""
    return " ".join(line[1:].strip() for line in takewhile(lambda x: x[:1] == "#", file.lines))


def records(spec: Spec) -> dict[str, list[Field]]:
    found: dict[str, list[Field]] = {}
    for field in spec.fields.values():
        if field.record:
            found.setdefault(field.record, []).append(field)
    return found


class Claim(NamedTuple):
    """A property, with its result if it was checked."""

    name: str
    words: str
    cite: str | None
    span: Span | None
    lemma: bool
    result: Result | None


def claims(spec: Spec, report: Report) -> dict[str, list[Claim]]:
    """By scope; failures first, and lemmas last."""
    results = {result.name: result for result in report.results if result.scope != "scenario"}
    found: dict[str, list[Claim]] = {"endpoint": [], "pair": [], "liveness": []}
    for name, owner in spec.properties.items():
        claim = Claim(name, owner.words, owner.cite, owner.span, owner.lemma, results.get(name))
        found["endpoint" if owner.scope == "endpoint" else "pair"].append(claim)
    if rests := results.get(OUTPUT_RESTS):
        found["liveness"].append(Claim(rests.name, rests.words, None, None, False, rests))
    for name, live in spec.liveness.items():
        claim = Claim(name, live.words, live.cite, live.span, False, results.get(name))
        found["liveness"].append(claim)
    return {
        scope: sorted(group, key=lambda c: (not c.result or c.result.verdict.passed, c.lemma))
        for scope, group in found.items()
        if group
    }


@dataclass(frozen=True)
class Run:
    """A trace for stepping through."""

    picture: Markup
    fields: list[str]
    """Those that are ever other than at the start of a spec."""
    frames: list[list[list[str]]]
    """Before the first row and after each: for each field, its value at A and at B."""


def run(spec: Spec, trace: Trace) -> Run:
    ladder = ladder_of(spec, trace)
    moments = [trace.start]
    for row in ladder.rows:
        moments.append(moments[-1] if row.step is None else trace.steps[row.step].fields)
    fields = [
        field
        for field in spec.fields.values()
        if not field.ghost
        and any(_value(field, end) != _value(field, spec.initial) for m in moments for end in m)
    ]
    frames = [[[_value(f, end) for end in moment] for f in fields] for moment in moments]
    pictures = Markup('<div class="wide">{}</div><div class="narrow">{}</div>').format(
        Markup(ladder_svg(ladder)), Markup(ladder_svg(ladder, narrow=True))
    )
    return Run(pictures, [field.name for field in fields], frames)


def _value(field: Field, fields: Values) -> str:
    return show(fields[field.name], field.type) if fields.get(is_set(field.name), True) else UNSET
