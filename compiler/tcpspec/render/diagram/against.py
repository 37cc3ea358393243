"""Two specs in one state diagram. What differs without changing an arrow is listed under it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tcpspec.model import statements as st
from tcpspec.model.differences import Case, Comparison, Difference
from tcpspec.model.edges import Edge
from tcpspec.model.outcome import Outcome
from tcpspec.model.spec import OUTPUT, STATE, Spec
from tcpspec.render import svg
from tcpspec.render.diagram import wording
from tcpspec.render.diagram.graph import ADDED, CHANGED, NAME, REMOVED, Graph, Line, Node
from tcpspec.render.diagram.states import SIGNS, Shown, fold, links_of, nodes_of, rows_of

MAX_LINES = 10
MAX_NAMES = 4


def compare(old: Spec, before: Sequence[Edge], new: Spec, after: Sequence[Edge]) -> list[Shown]:
    """Every edge of both. Two are the same if ends, trigger, conditions and segments sent are."""

    def key(spec: Spec, edge: Edge) -> object:
        label = wording.trigger(spec, edge), edge.cause.conditions, edge.deeds.sent
        return edge.source, edge.via, edge.target, label

    olds, news = {key(old, e) for e in before}, {key(new, e) for e in after}
    gone = [Shown(old, edge, REMOVED) for edge in before if key(old, edge) not in news]
    return gone + [Shown(new, edge, None if key(new, edge) in olds else ADDED) for edge in after]


def difference_diagram(
    old: Spec, new: Spec, compared: Sequence[Shown], behaviour: Comparison, everything: bool = False
) -> Graph:
    shown, notes = fold(compared, everything)
    nodes = nodes_of(dict.fromkeys(new.states + old.states))
    for name in {difference.state for difference in behaviour.differences if difference.cases}:
        nodes[name] = replace(nodes[name], pen=CHANGED)
    for name in set(new.states) ^ set(old.states):
        pen, fill = (ADDED, svg.PALE_GREEN) if name in new.states else (REMOVED, svg.PALE_RED)
        nodes[name] = Node(name, (Line(SIGNS[pen] + name, NAME),), fill, pen)
    links = links_of(shown)
    used = {link.pens[0] for link in links} | {node.pen for node in nodes.values()}
    meanings = {ADDED: f"only in {new.name}", REMOVED: f"only in {old.name}", CHANGED: "differs"}
    legend = tuple((pen, meaning) for pen, meaning in meanings.items() if pen in used)
    if unseen := list(_listed(s for s in compared if s.mark and s not in shown)):
        signs = f"+ only in {new.name}, {SIGNS[REMOVED]}only in {old.name}"
        notes = (*notes, f"Differences among them ({signs}):", *unseen)
    same_arrows = set(old.states) == set(new.states) and not any(s.mark for s in compared)
    notes = (*_behaviour(old, new, behaviour, same_arrows), *notes)
    title = f"{new.name}, against {old.name}"
    return Graph(title, nodes, links, rows_of(new, nodes), legend=legend, notes=notes)


def _listed(differences: Iterable[Shown]) -> Iterator[str]:
    """One line for all the edges that differ only in where they start."""
    sources: dict[tuple[str, str], list[str]] = {}
    for spec, edge, mark in differences:
        cause = f"{SIGNS[mark or ADDED]}{wording.trigger(spec, edge)} {wording.guard(edge)}"
        label = " / ".join(filter(None, [cause.strip(), ", ".join(wording.actions(spec, edge))]))
        sources.setdefault((label, edge.target), []).append(edge.source)
    for (label, target), states in sources.items():
        yield f"{label}: from {', '.join(states)} to {target}"


def _behaviour(old: Spec, new: Spec, behaviour: Comparison, same_arrows: bool) -> Iterator[str]:
    if not behaviour.exit_status:
        yield "The two are equivalent: in every state, each event does the same in both (proved)."
        return
    lead = "The two have the same states and edges, but" if same_arrows else "In all, the two"
    verb = "may differ" if behaviour.exit_status == 3 else "differ"
    yield f"{lead} {verb} as follows. The command tcpspec diff has the details."
    states: dict[tuple[str, str], list[str]] = {}
    for found in behaviour.differences:
        states.setdefault((found.event, _what_differs(old, new, found)), []).append(found.state)
    lines = [
        f"{event} in {'any state' if len(where) == len(new.states) else ', '.join(where)}: {what}"
        for (event, what), where in states.items()
    ]
    lines += behaviour.declarations
    yield from (f"\N{BULLET} {line}" for line in lines[:MAX_LINES])
    if lines[MAX_LINES:]:
        yield f"\N{BULLET} and {len(lines) - MAX_LINES} more"


def _what_differs(old: Spec, new: Spec, difference: Difference) -> str:
    """The most telling thing in one witness."""
    if difference.cases is None:
        return "Z3 could not decide"
    one, other = (case.outcome for case in difference.cases)
    if one is None or other is None:
        return "when it can happen"
    if old.states[one.fields[STATE]] != new.states[other.fields[STATE]]:
        return "the next state"
    if len(one.sent) != len(other.sent):
        return "whether a segment is sent"
    if slots := _slots_that_differ(old, new, one, other):
        return f"what is sent ({_few(slots)})"
    return _other_difference(old, new, difference.event, difference.cases)


def _slots_that_differ(old: Spec, new: Spec, one: Outcome, other: Outcome) -> Iterable[str]:
    parts = old.segment.fields | new.segment.fields
    return dict.fromkeys(
        slot.removeprefix("has ")
        for ours, theirs in zip(one.sent, other.sent, strict=True)
        for slot in {**ours, **theirs}
        if ours.get(slot, 0) != theirs.get(slot, 0) and not (slot in parts and parts[slot].ghost)
    )


def _other_difference(old: Spec, new: Spec, event: str, cases: tuple[Case, Case]) -> str:
    one, other = (case.outcome or Outcome({}) for case in cases)
    ours, theirs = ([e[:3] for e in o.effects if e.name != st.SEND] for o in (one, other))
    unmatched = [e for e in ours + theirs if (e in ours) != (e in theirs)]
    for name, text, _ in unmatched:
        if name in (st.START, st.STOP):
            return f"the timer {text}"
        if name not in (st.SIGNAL, st.RETURN):
            return f"the action {name}"
        if (event, name) != (OUTPUT, st.RETURN):
            return "what the user is told"
    fields = [
        name
        for name, field in old.fields.items()
        if name in new.fields and not field.ghost and name != STATE
        if one.fields[name] != other.fields[name]
    ]
    return f"what is remembered ({_few(fields)})" if fields else "what is done, or in which order"


def _few(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(names[:MAX_NAMES] + ["..."] * (len(names) > MAX_NAMES))


def difference_json(
    old: Spec, new: Spec, compared: Sequence[Shown], behaviour: Comparison
) -> dict[str, object]:
    changes = {ADDED: "added", REMOVED: "removed", None: None}
    described = [
        (s.edge, wording.edge_json(s.spec, s.edge) | {"change": changes[s.mark]}) for s in compared
    ]
    return {
        "spec": new.name,
        "against": old.name,
        "states": list(dict.fromkeys(new.states + old.states)),
        "edges": [entry for edge, entry in described if not edge.is_loop],
        "loops": [entry for edge, entry in described if edge.is_loop],
        "differences": [
            {"state": found.state, "event": found.event, "what": _what_differs(old, new, found)}
            for found in behaviour.differences
        ],
    }
