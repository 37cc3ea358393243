"""The edges of the state diagram.

Z3 lists the routes, the sequences of `goto`s that one event can run from a state that the proved
invariants allow. The plainest witness of each then runs on the compiled rules, from a state that
earlier witnesses reached, to show what is sent.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tcpspec.check.cache import Cache
from tcpspec.check.edges.deeds import output_is_due, run_witness
from tcpspec.check.edges.gotos import Site, sites
from tcpspec.check.edges.labels import describe
from tcpspec.check.edges.loops import loops_of
from tcpspec.check.proofs.induction import Proof, about_steps, prove, solver_for
from tcpspec.check.proofs.obligations import Claim, Obligation
from tcpspec.check.runs.endpoint import Endpoint
from tcpspec.check.smt.encoding import Encoder, Execution, constant
from tcpspec.check.smt.solver import DEFAULT_TIMEOUT, Solver
from tcpspec.check.smt.terms import Formula, Terms
from tcpspec.check.smt.witness import plain_witness
from tcpspec.check.workers import Progress, Workbench, Workers
from tcpspec.errors import UsageError
from tcpspec.model.edges import Deeds, Edge
from tcpspec.model.spec import OUTPUT, STATE, Spec

MAX_ROUTES = 100
"""From one state, on one event."""


class Route(NamedTuple):
    source: int
    event: str
    gotos: tuple[int, ...]
    """Indexes into the event's sites."""


def find_edges(
    spec: Spec,
    compiled: str,
    progress: Progress | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    cache: Cache | None = None,
    loops: bool = False,
) -> tuple[Edge, ...]:
    """`compiled` is the source of the spec's checked build. Raises `Undecided` if Z3 gives up."""
    of_steps = about_steps(spec)
    with Workers(Workbench(spec, compiled, timeout), None, progress, cache) as workers:
        proof = Proof()
        prove(workers, "endpoint", proof, trusted=of_steps)
        jobs = [
            Obligation("endpoint", event.name, state, proof.dropped, of_steps)
            for state in range(len(spec.states))
            for event in spec.events.values()
            if any(state in site.step.states for site in sites(event))
        ]
        found = workers.map("finding edges", _routes, jobs)
        edges = {route: edge for routes in found for route, edge in routes.items()}
        deeds = _tour(workers, edges, proof.dropped)
        stays = _loops(workers, proof.dropped, of_steps) if loops else []
    return tuple(dict.fromkeys([*(replace(e, deeds=deeds[r]) for r, e in edges.items()), *stays]))


def _loops(workers: Workers, dropped: frozenset[Claim], trusted: frozenset[str]) -> list[Edge]:
    spec = workers.bench.spec
    jobs = [
        Obligation("endpoint", event, state, dropped, trusted)
        for state in range(len(spec.states))
        for event in spec.events
        if event != OUTPUT
    ]
    return [loop for found in workers.map("finding loops", loops_of, jobs) for loop in found]


def _guards(places: list[Site], execution: Execution) -> dict[int, Formula]:
    met = {id(goto.statement): goto.guard for goto in execution.gotos}
    return {index: met.get(id(site.statement), False) for index, site in enumerate(places)}


def _exactly(terms: Terms, guards: dict[int, Formula], gotos: tuple[int, ...]) -> Formula:
    return terms.all_of(g if index in gotos else terms.negate(g) for index, g in guards.items())


def _routes(bench: Workbench, obligation: Obligation) -> dict[Route, Edge]:
    source = obligation.state
    assert isinstance(source, int)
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
        edge = describe(step, solver, source, [places[index] for index in gotos], taken)
        found[Route(source, obligation.event, gotos)] = edge
    return dict(sorted(found.items()))


def _tour(
    workers: Workers, edges: dict[Route, Edge], dropped: frozenset[Claim]
) -> dict[Route, Deeds]:
    """Breadth first from the initial state, and along the layout's paths before any other way.

    What that misses starts from a state of Z3's making.
    """
    spec, routes = workers.bench.spec, list(edges)
    usual = {pair for hint in spec.layout if hint.kind == "path" for pair in pairwise(hint.names)}
    deeds: dict[Route, Deeds] = {}
    frontier = [Endpoint.initial(spec, 0)]
    later: list[Endpoint] = []
    while frontier or later:
        starts = {endpoint.fields[STATE]: endpoint for endpoint in reversed(frontier or later)}
        frontier, later = [], later if frontier else []
        jobs = [(starts[r.source], r) for r in routes if r.source in starts and r not in deeds]
        for (_, route), run in zip(jobs, workers.map("labelling edges", _from, jobs), strict=True):
            if run:
                deeds[route], edge = run[0], edges[route]
                (frontier if (edge.source, edge.target) in usual else later).append(run[1])
    rest = [(route, dropped) for route in routes if route not in deeds]
    answers = workers.map("labelling edges", _from_anywhere, rest)
    return deeds | {route: answer for (route, _), answer in zip(rest, answers, strict=True)}


def _from(bench: Workbench, job: tuple[Endpoint, Route]) -> tuple[Deeds, Endpoint] | None:
    (start, route), spec = job, bench.spec
    event, encoder = spec.events[route.event], Encoder(spec, {})
    fields = {name: constant(start.fields[name], f.type) for name, f in spec.fields.items()}
    frame = encoder.fresh_frame(event, fields)
    execution = encoder.run(event, frame)
    guards = _guards(sites(event), execution)
    required = [encoder.can_occur(event, frame), _exactly(encoder.terms, guards, route.gotos)]
    required += execution.inputs.steady()
    solver = Solver(encoder.terms, bench.timeout)
    if not solver.possible(*required):
        return None
    witness = plain_witness(solver, encoder, event, frame, required)
    deeds, activity = run_witness(bench, route.event, witness)
    return deeds, activity.endpoint


def _from_anywhere(bench: Workbench, job: tuple[Route, frozenset[Claim]]) -> Deeds:
    route, dropped = job
    step, solver = solver_for(bench, Obligation("endpoint", route.event, route.source, dropped))
    taken = _exactly(step.encoder.terms, _guards(sites(step.event), step.execution), route.gotos)
    due = output_is_due(step.encoder, step.frame)
    wishes = [*step.execution.inputs.steady(), step.encoder.terms.negate(due)]
    witness = plain_witness(solver, step.encoder, step.event, step.frame, [taken], None, wishes)
    return run_witness(bench, route.event, witness)[0]
