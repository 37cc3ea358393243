"""The promises of a spec that an edition of it has rewritten.

A promise is compared as it stands with every `def` and constant written out, and together with the
code that keeps the ghosts that it reads. To add a clause, a property or a run alters nothing.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from tcpspec.model import runs
from tcpspec.model import statements as st
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var, variables
from tcpspec.model.properties import DECLARED_TRANSITIONS, IN_RANGE, Liveness, Property
from tcpspec.model.spec import Input, Spec
from tcpspec.model.types import Type, bounds

REMOVED = "it was removed"
REWRITTEN = "it was amended, or something that it reads was"


class Alteration(NamedTuple):
    name: str
    reason: str


def alterations(bases: Iterable[Spec], edition: Spec) -> tuple[Alteration, ...]:
    found: dict[str, Alteration] = {}
    for base in bases:
        ghosts = _rewired_ghosts(base, edition)
        for alteration in chain(
            _properties(base, edition, ghosts),
            _liveness(base, edition, ghosts),
            _runs(base, edition),
            _assumptions(base, edition, ghosts),
            _surroundings(base, edition),
            _built_in(base, edition),
        ):
            found.setdefault(alteration.name, alteration)
    return tuple(found.values())


def _properties(base: Spec, edition: Spec, ghosts: set[str]) -> Iterator[Alteration]:
    for name, was in base.properties.items():
        promised = [clause.condition for clause in was.clauses if not clause.convention]
        if not promised:
            continue
        if (now := edition.properties.get(name)) is None:
            yield Alteration(name, REMOVED)
        elif was.lemma and _written(now) == _written(was):
            continue  # A lemma is about the rules, and may follow their defs.
        elif not _covers(now, was, promised):
            yield Alteration(name, REWRITTEN)
        elif read := sorted(ghosts & _ghosts_in(promised)):
            yield Alteration(name, f"it reads the ghost {read[0]}, which is now kept differently")


def _written(owner: Property) -> Hashable:
    clauses = tuple((clause.span.one_line, clause.convention) for clause in owner.clauses)
    return owner.span and owner.span.one_line, clauses


def _covers(now: Property, was: Property, promised: list[Expr]) -> bool:
    required = {_shape(clause.condition) for clause in now.clauses if not clause.convention}
    return (
        (now.scope, now.in_flight, now.orders, now.events is None)
        == (was.scope, was.in_flight, was.orders, was.events is None)
        and (now.events or frozenset()) >= (was.events or frozenset())
        and required.issuperset(map(_shape, promised))
    )


def _liveness(base: Spec, edition: Spec, ghosts: set[str]) -> Iterator[Alteration]:
    def shape(claim: Liveness) -> Hashable:
        return tuple(map(_shape, claim.leads_to or ())), claim.without, claim.convention

    for name, was in base.liveness.items():
        if was.convention:
            continue
        if (now := edition.liveness.get(name)) is None:
            yield Alteration(name, REMOVED)
        elif shape(now) != shape(was) or ghosts & _ghosts_in(was.leads_to or ()):
            yield Alteration(name, REWRITTEN)


def _runs(base: Spec, edition: Spec) -> Iterator[Alteration]:
    def scenario(run: runs.Scenario) -> Hashable:
        return run.convention, tuple(map(_line, run.lines))

    def search(run: runs.Search) -> Hashable:
        plans = tuple((plan.manner, *map(_line, plan.deeds)) for plan in run.plans)
        strays = tuple(
            (end, *(item for item in slots.items() if item[1] and item[0] in base.segment.slots))
            for end, slots in run.strays
        )
        faults = run.faults, run.early_timeouts, run.lost_flights, run.in_flight
        return plans, strays, faults, tuple(map(_line, run.prelude))

    required = {name: scenario(run) for name, run in base.scenarios.items() if not run.convention}
    yield from _differing(required, {n: scenario(run) for n, run in edition.scenarios.items()})
    yield from _differing(
        {name: search(run) for name, run in base.searches.items()},
        {name: search(run) for name, run in edition.searches.items()},
    )


def _line(line: runs.Line) -> str:
    if isinstance(line, runs.Expect):
        return repr(_shape(line.condition))
    return repr({key: value for key, value in vars(line).items() if key != "span"})


def _differing(was: Mapping[str, Hashable], now: Mapping[str, Hashable]) -> Iterator[Alteration]:
    for name, shape in was.items():
        if now.get(name) != shape:
            yield Alteration(name, REWRITTEN if name in now else REMOVED)


def _assumptions(base: Spec, edition: Spec, ghosts: set[str]) -> Iterator[Alteration]:
    """To assume more is to promise less."""
    for name, now in edition.assumptions.items():
        assumed, was = [clause.condition for clause in now.clauses], base.assumptions.get(name)
        if was is None or not _covers(was, now, assumed) or ghosts & _ghosts_in(assumed):
            reason = f"it rests on `{name}`, an assumption that is new or was amended"
            resting = [p.name for p in base.properties.values() if p.scope == "pair"]
            if now.orders:  # The searches keep the order too.
                resting += [p.name for p in base.properties.values() if p.scope == "searched"]
                resting += base.liveness
            yield from (Alteration(promise, reason) for promise in resting)


def _surroundings(base: Spec, edition: Spec) -> Iterator[Alteration]:
    """What every proof takes for granted of the runtime, the user and the network."""
    reason = "the proofs now take more for granted of it"
    new_contracts = [i.contract for name, i in edition.inputs.items() if name not in base.inputs]
    newly_bound = {v.name for c in new_contracts for v in variables(c) if v.scope is Scope.INPUT}
    for name, was in base.inputs.items():
        if _asks_more(given := edition.inputs[name], was) or name in newly_bound:
            yield Alteration(name, reason)
        elif (given.examples, given.stride) != (was.examples, was.stride) and base.searches:
            yield Alteration(name, "the searches now run with another example of it")
    for name, timer in base.timers.items():
        if edition.timers[name].role not in (timer.role, None):
            yield Alteration(timer.event, "the searches now let it happen less often")
    for name, event in base.events.items():
        now = {parameter.name: parameter.type for parameter in edition.events[name].parameters}
        if any(not _within(p.type, now.get(p.name, p.type)) for p in event.parameters):
            yield Alteration(name, reason)
    for name, part in base.segment.fields.items():
        if not part.local and not _within(part.type, edition.segment.fields[name].type):
            yield Alteration(f"SEG.{name}", reason)


def _asks_more(now: Input, was: Input) -> bool:
    return not (
        _within(was.type, now.type)
        and _shape(now.contract) in (_shape(was.contract), True)
        and now.changed_by >= was.changed_by
        and now.follows >= was.follows
    )


def _built_in(base: Spec, edition: Spec) -> Iterator[Alteration]:
    was, now = _allowed_changes(base), _allowed_changes(edition)
    if base.transitions and (
        len(edition.transitions) > len(base.transitions)
        or any(was.get(change, shape) != shape for change, shape in now.items())
    ):
        yield Alteration(DECLARED_TRANSITIONS, "`transitions` now allows other changes")
    for name, part in base.segment.fields.items():
        if not _within(edition.segment.fields[name].type, part.type):
            yield Alteration(IN_RANGE, f"OUT.{name} has a wider range")
    for name, action in base.actions.items():
        pairs = zip(edition.actions[name].parameters, action.parameters, strict=False)
        if any(not _within(ours.type, theirs.type) for ours, theirs in pairs):
            yield Alteration(IN_RANGE, f"an argument of {name} has a wider range")


def _allowed_changes(spec: Spec) -> dict[str, Hashable]:
    return {
        statement.clause: _shape(statement.condition)
        for event in spec.events.values()
        for statement in st.walk(event.body)
        if isinstance(statement, st.Require) and statement.property == DECLARED_TRANSITIONS
    }


def _within(inner: Type, outer: Type) -> bool:
    ends = bounds(inner).low, bounds(inner).high
    return inner == outer or all(end is not None and end in bounds(outer) for end in ends)


def _rewired_ghosts(base: Spec, edition: Spec) -> set[str]:
    """The ghosts that are assigned other values than before, and those that they flow into."""
    was, now = (_ghost_code(spec, len(base.states)) for spec in (base, edition))
    rewired = {name for name in {*was, *now} if was[name].keys() != now[name].keys()}
    starts = {name: field.initial for name, field in base.fields.items() if field.ghost}
    rewired |= {name for name in starts if edition.initial.get(name) != starts[name]}
    while more := {n for n in was.keys() - rewired if any(rewired & r for r in now[n].values())}:
        rewired |= more
    return rewired


def _ghost_code(spec: Spec, known_states: int) -> dict[str, dict[Hashable, set[str]]]:
    """For each ghost: its assignments, with the ghosts that each one reads."""
    code: dict[str, dict[Hashable, set[str]]] = defaultdict(dict)

    def visit(block: st.Block, guards: tuple[tuple[Expr, bool], ...], home: Hashable) -> None:
        for statement in block:
            if isinstance(statement, st.Assign) and (name := _ghost_name(statement.target)):
                key = (
                    home,
                    _shape(statement.value),
                    tuple((_shape(test), way) for test, way in guards),
                )
                code[name][key] = _ghosts_in([statement.value, *(test for test, _ in guards)])
            elif isinstance(statement, st.Section):
                name = "send" if statement.kind == "send" else statement.label.partition("(")[0]
                visit(statement.body, guards, name)
            elif isinstance(statement, st.If):
                # A test that also decides something real is a rule, which an edition may change.
                counts = _is_bookkeeping((statement,))
                for way, arm in ((True, statement.then), (False, statement.otherwise)):
                    visit(arm, (*guards, (statement.condition, way)) if counts else guards, home)

    for event in spec.events.values():
        for step in event.steps:
            # A step that only keeps ghosts must go on doing so on the same event and states.
            states = frozenset(state for state in step.states if state < known_states)
            visit(step.body, (), (event.name, states) if _is_bookkeeping(step.body) else None)
    return code


def _is_bookkeeping(block: st.Block) -> bool:
    return all(
        statement.target.ghost
        if isinstance(statement, st.Assign)
        else not isinstance(statement, st.Effect | st.Return)
        for statement in st.walk(block)
    )


def _ghost_name(variable: Var) -> str | None:
    """None for what is real, and for the bits that say whether a field is set."""
    if not variable.ghost or " " in variable.name:
        return None
    return _plain_name(variable).removeprefix("OUT.")


def _ghosts_in(expressions: Iterable[Expr]) -> set[str]:
    return {name for expr in expressions for v in variables(expr) if (name := _ghost_name(v))}


def _plain_name(variable: Var) -> str:
    """Without the number that tells one expansion of a local from another."""
    return variable.name.partition("#")[0]


def _shape(expr: Expr) -> Hashable:
    """The expression without its types, which a further state or a wider range would change."""
    match expr:
        case Const():
            return expr.value
        case Var():
            scope = Scope.INPUT if expr.scope is Scope.INPUT_THEN else expr.scope
            return scope, _plain_name(expr)
        case Op():
            return expr.name, *map(_shape, expr.operands)
        case Compare():
            return expr.relations, *map(_shape, expr.operands)
        case Member():
            return expr.members, _shape(expr.subject)
        case Each():
            return expr.every, expr.effect, expr.text, _shape(expr.body)
