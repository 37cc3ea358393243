"""What an edge's label says of its cause: what Z3 finds must hold for a route to be taken."""

from collections.abc import Iterator
from itertools import pairwise

from tcpspec.check.edges.gotos import Arm, Site, worth_naming
from tcpspec.check.proofs.obligations import InductiveStep
from tcpspec.check.smt.encoding import constant
from tcpspec.check.smt.solver import Solver
from tcpspec.check.smt.terms import Formula, Term
from tcpspec.model.edges import Cause, Deeds, Edge
from tcpspec.model.expr import Scope, variables
from tcpspec.model.segments import has
from tcpspec.model.types import BOOL, Enum, Type, Value, show


def describe(
    step: InductiveStep, solver: Solver, source: int, route: list[Site], taken: Formula
) -> Edge:
    """`taken` holds when the step runs just these `goto`s. The edge has no deeds yet."""
    names = step.spec.states
    states = [source, *(site.target for site in route)]
    route = [site for site, (a, b) in zip(route, pairwise(states), strict=True) if a != b]
    marks = dict(needed_marks(step, solver, taken)) if step.event.has_segment else {}
    tested = {slot for site in route for slot in site.slots_tested & set(marks) or marks}
    arguments = tuple(needed_arguments(step, solver, [a for s in route for a in s.arms], taken))
    conditions = dict.fromkeys(_conditions(step, solver, names[source], route))
    cause = Cause(
        step.event.name,
        tuple(marks.values()),
        tuple(mark for slot, mark in marks.items() if slot in tested),
        arguments,
        tuple(c for c in conditions if c not in arguments),
        is_plain(step, solver, taken),
    )
    *via, target = (names[site.target] for site in route)
    rules = tuple(dict.fromkeys(site.rule for site in route))
    gotos = tuple(site.statement.span for site in route)
    return Edge(names[source], target, tuple(via), cause, Deeds(), rules, gotos)


def needed_marks(step: InductiveStep, solver: Solver, taken: Formula) -> Iterator[tuple[str, str]]:
    """The flags, optional fields and members of enums that the segment must have, by slot."""
    segment, format_ = step.frame[Scope.SEGMENT], step.spec.segment
    names = [name for name in (*format_.flags, *format_.fields) if has(name) in format_.slots]
    absent = {name: step.encoder.terms.equal(segment[has(name)], False) for name in names}
    dispensable = {name for batch in solver.each_possible(absent, taken) for name in batch}
    for name in dict.fromkeys([*format_.flags, *format_.fields]):
        slot, type_ = has(name) if name in absent else name, format_.slots.get(name)
        if name in dispensable:
            continue
        if isinstance(type_, Enum) and (
            (value := _only_value(step, solver, taken, segment[name], type_)) is not None
        ):
            yield slot, f"{name}={show(value, type_)}"
        elif name in absent:
            yield slot, name


def is_plain(step: InductiveStep, solver: Solver, taken: Formula) -> bool:
    """Whether the event brings a segment that can have none of the flags."""
    segment, terms = step.frame[Scope.SEGMENT], step.encoder.terms
    if not step.event.has_segment:
        return False
    flags = (terms.equal(segment[has(flag)], True) for flag in step.spec.segment.flags)
    return not solver.possible(taken, terms.any_of(flags))


def _only_value(
    step: InductiveStep, solver: Solver, taken: Formula, term: Term, type_: Type
) -> Value | None:
    solver.possible(taken)
    value = solver.values({"": term})[""]
    other = step.encoder.terms.negate(step.encoder.same(term, constant(value, type_), type_))
    return None if solver.possible(taken, other) else value


def needed_arguments(
    step: InductiveStep, solver: Solver, arms: list[Arm], taken: Formula
) -> Iterator[str]:
    """Each parameter that can have only one value. A bool counts only if an `if` tests it."""
    tests = [test.condition for test, _ in arms]
    tested = {v.name for test in tests for v in variables(test) if v.scope is Scope.PARAMETER}
    for parameter in step.event.parameters:
        name, type_ = parameter.name, parameter.type
        if not (isinstance(type_, Enum) or (type_ == BOOL and name in tested)):
            continue
        value = _only_value(step, solver, taken, step.frame[Scope.PARAMETER][name], type_)
        if value is not None:
            yield show(value, type_) if type_ != BOOL else name if value else f"not {name}"


def _conditions(
    step: InductiveStep, solver: Solver, source: str, route: list[Site]
) -> Iterator[str]:
    """A test that can go only one way in this state says nothing."""
    ways = {(id(test), way): taken for test, way, taken in step.execution.branches}
    for test, way in (arm for site in route for arm in site.arms):
        words = worth_naming((test, way), source)
        if words and solver.possible(ways[id(test), not way]):
            yield from words
