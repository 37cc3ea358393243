"""The edges of the state diagram.

Z3 lists the routes, the sequences of `goto`s that one event can run from a state that the proved
invariants allow. The plainest witness of each then runs on the compiled rules, from a state that
earlier witnesses reached, to show what is sent.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from tcpspec.check.endpoint import Activity, Endpoint, perform
from tcpspec.check.gotos import Site, sites, worth_naming
from tcpspec.check.induction import Proof, prove, solver_for
from tcpspec.check.obligations import Claim, InductiveStep, Obligation
from tcpspec.check.smt.encoding import Encoder, Execution, constant
from tcpspec.check.smt.solver import DEFAULT_TIMEOUT, Solver
from tcpspec.check.smt.terms import Formula, Terms
from tcpspec.check.smt.witness import Witness, plain_witness
from tcpspec.check.workers import Progress, Workbench, Workers
from tcpspec.errors import UsageError
from tcpspec.model import statements as st
from tcpspec.model.edges import Cause, Deeds, Edge
from tcpspec.model.expr import Scope, variables
from tcpspec.model.outcome import Values
from tcpspec.model.segments import has
from tcpspec.model.spec import STATE, Spec, is_set
from tcpspec.model.trace import Move
from tcpspec.model.types import BOOL, Enum, bounds, show

MAX_ROUTES = 100
"""From one state, on one event."""


class Route(NamedTuple):
    source: int
    event: str
    gotos: tuple[int, ...]
    """Indexes into the event's sites."""


def find_edges(
    spec: Spec, compiled: str, progress: Progress | None = None, timeout: float = DEFAULT_TIMEOUT
) -> tuple[Edge, ...]:
    """`compiled` is the source of the spec's checked build. Raises `Undecided` if Z3 gives up."""
    invariants = {name: owner for name, owner in spec.properties.items() if owner.about_states}
    spec = replace(spec, properties=invariants)
    with Workers(Workbench(spec, compiled, timeout), progress=progress) as workers:
        proof = Proof(undecided=set(_beside_the_point(spec)))
        prove(workers, "endpoint", proof)
        jobs = [
            Obligation("endpoint", event.name, state, proof.dropped)
            for state in range(len(spec.states))
            for event in spec.events.values()
            if any(state in site.step.states for site in sites(event))
        ]
        found = workers.map("finding edges", _routes, jobs)
        edges = {route: edge for routes in found for route, edge in routes.items()}
        deeds = _tour(workers, list(edges), proof.dropped)
    return tuple(dict.fromkeys(replace(edge, deeds=deeds[r]) for r, edge in edges.items()))


def _beside_the_point(spec: Spec) -> Iterator[Claim]:
    """Built-in clauses that no step assumes, so that proving them would only cost time."""
    for statement in st.walk(s for event in spec.events.values() for s in event.body):
        if isinstance(statement, st.Require) and not statement.bounds:
            yield Claim(statement.property, statement.clause, str(statement.span))


def _guards(places: list[Site], execution: Execution) -> dict[int, Formula]:
    met = {id(goto.statement): goto.guard for goto in execution.gotos}
    return {index: met.get(id(site.statement), False) for index, site in enumerate(places)}


def _exactly(terms: Terms, guards: dict[int, Formula], gotos: tuple[int, ...]) -> Formula:
    return terms.all_of(g if index in gotos else terms.negate(g) for index, g in guards.items())


def _routes(bench: Workbench, obligation: Obligation) -> dict[Route, Edge]:
    source = obligation.state or 0
    step, solver = solver_for(bench, obligation)
    terms, places = step.encoder.terms, sites(step.event)
    guards = _guards(places, step.execution)
    unseen = [terms.negate(terms.equal(step.before[STATE], step.after[STATE]))]
    found: dict[Route, Edge] = {}
    while solver.possible(*unseen):
        if len(found) == MAX_ROUTES:
            where = f"{obligation.event} leaves {bench.spec.states[source]}"
            raise UsageError(f"{where} in more than {MAX_ROUTES} ways; that is too many to draw")
        gotos = tuple(index for index, taken in solver.values(guards).items() if taken)
        taken = _exactly(terms, guards, gotos)
        unseen.append(terms.negate(taken))
        edge = _edge(step, solver, source, [places[index] for index in gotos], taken)
        found[Route(source, obligation.event, gotos)] = edge
    return dict(sorted(found.items()))


def _edge(
    step: InductiveStep, solver: Solver, source: int, route: list[Site], taken: Formula
) -> Edge:
    names = step.spec.states
    states = [source, *(site.target for site in route)]
    route = [site for site, (a, b) in zip(route, pairwise(states), strict=True) if a != b]
    flags = _needed_flags(step, solver, taken)
    tested = {
        f for site in route for f in [f for f in flags if has(f) in site.slots_tested] or flags
    }
    arguments = tuple(_needed_arguments(step, solver, route, taken))
    conditions = dict.fromkeys(_conditions(step, solver, names[source], route))
    cause = Cause(
        step.event.name,
        flags,
        tuple(flag for flag in flags if flag in tested),
        arguments,
        tuple(c for c in conditions if c not in arguments),
    )
    *via, target = (names[site.target] for site in route)
    rules = tuple(dict.fromkeys(site.rule for site in route))
    return Edge(names[source], target, tuple(via), cause, Deeds(), rules)


def _needed_flags(step: InductiveStep, solver: Solver, taken: Formula) -> tuple[str, ...]:
    if not step.event.has_segment:
        return ()
    segment, terms = step.frame[Scope.SEGMENT], step.encoder.terms
    absent = {flag: terms.equal(segment[has(flag)], False) for flag in step.spec.segment.flags}
    dispensable = {flag for batch in solver.each_possible(absent, taken) for flag in batch}
    return tuple(flag for flag in absent if flag not in dispensable)


def _needed_arguments(
    step: InductiveStep, solver: Solver, route: list[Site], taken: Formula
) -> Iterator[str]:
    """Each parameter that can have only one value. A bool counts only if an `if` around tests it."""
    tests = [test.condition for site in route for test, _ in site.arms]
    tested = {v.name for test in tests for v in variables(test) if v.scope is Scope.PARAMETER}
    for parameter in step.event.parameters:
        name, type_ = parameter.name, parameter.type
        if not (isinstance(type_, Enum) or (type_ == BOOL and name in tested)):
            continue
        given = step.frame[Scope.PARAMETER][name]
        values = [
            value
            for value in range((bounds(type_).high or 0) + 1)
            if solver.possible(taken, step.encoder.same(given, constant(value, type_), type_))
        ]
        if len(values) == 1:
            yield show(values[0], type_) if type_ != BOOL else name if values[0] else f"not {name}"


def _conditions(
    step: InductiveStep, solver: Solver, source: str, route: list[Site]
) -> Iterator[str]:
    """A test that can go only one way in this state says nothing."""
    ways = {(id(test), way): taken for test, way, taken in step.execution.branches}
    for test, way in (arm for site in route for arm in site.arms):
        words = worth_naming((test, way), source)
        if words and solver.possible(ways[id(test), not way]):
            yield from words


def _tour(workers: Workers, routes: list[Route], dropped: frozenset[Claim]) -> dict[Route, Deeds]:
    """Breadth first from the initial state. What that misses starts from a state of Z3's making."""
    deeds: dict[Route, Deeds] = {}
    frontier = [Endpoint.initial(workers.bench.spec, 0)]
    while frontier:
        waiting = [route for route in routes if route not in deeds]
        starts = {endpoint.fields[STATE]: endpoint for endpoint in reversed(frontier)}
        jobs = [(starts[route.source], route) for route in waiting if route.source in starts]
        frontier = []
        for (_, route), run in zip(jobs, workers.map("labelling edges", _from, jobs), strict=True):
            if run:
                deeds[route] = run[0]
                frontier.append(run[1])
    rest = [(route, dropped) for route in routes if route not in deeds]
    answers = workers.map("labelling edges", _from_anywhere, rest)
    return deeds | {route: answer for (route, _), answer in zip(rest, answers, strict=True)}


def _from(bench: Workbench, job: tuple[Endpoint, Route]) -> tuple[Deeds, Endpoint] | None:
    (start, route), spec = job, bench.spec
    event, encoder = spec.events[route.event], Encoder(spec, {})
    fields = {name: constant(start.fields[name], f.type) for name, f in spec.fields.items()}
    frame = encoder.fresh_frame(event, fields)
    guards = _guards(sites(event), encoder.run(event, frame))
    required = [encoder.can_occur(event, frame), _exactly(encoder.terms, guards, route.gotos)]
    solver = Solver(encoder.terms, bench.timeout)
    if not solver.possible(*required):
        return None
    return _run(bench, route, plain_witness(solver, encoder, event, frame, required))


def _from_anywhere(bench: Workbench, job: tuple[Route, frozenset[Claim]]) -> Deeds:
    route, dropped = job
    step, solver = solver_for(bench, Obligation("endpoint", route.event, route.source, dropped))
    taken = _exactly(step.encoder.terms, _guards(sites(step.event), step.execution), route.gotos)
    return _run(bench, route, plain_witness(solver, step.encoder, step.event, step.frame, [taken]))[
        0
    ]


def _run(bench: Workbench, route: Route, witness: Witness) -> tuple[Deeds, Endpoint]:
    spec, start = bench.spec, Endpoint(witness[Scope.FIELD], witness[Scope.INPUT])
    move = Move(0, route.event, witness[Scope.PARAMETER], witness[Scope.SEGMENT] or None)
    first, *rest = perform(bench.machine, start, move).transitions
    # An output rule that changes the state again makes an edge of its own.
    state = first.outcome.fields[STATE]
    steps = [first, *takewhile(lambda later: later.outcome.fields[STATE] == state, rest)]
    activity = Activity(Endpoint(steps[-1].outcome.fields, start.inputs), steps)
    before, after = _records(spec, start.fields), _records(spec, activity.endpoint.fields)
    deeds = Deeds(
        tuple(tuple(spec.segment.flags_of(segment)) for segment in activity.sent),
        tuple(activity.signals),
        tuple(sorted(after - before)),
        tuple(sorted(before - after)),
    )
    return deeds, activity.endpoint


def _records(spec: Spec, fields: Values) -> set[str]:
    """The blocks of fields in which some field that starts unset is set."""
    return {f.record for f in spec.fields.values() if f.record and fields.get(is_set(f.name))}
