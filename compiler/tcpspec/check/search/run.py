"""One search from start to finish. It yields only moves, which the checker then replays."""

import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from tcpspec.check.proofs.last_event import Reached
from tcpspec.check.runs.monitor import Monitor, liveness_unmet
from tcpspec.check.runs.scenarios import Mismatch, Player, ancestry, run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.search.catalogue import Catalogue
from tcpspec.check.search.graph import Bounds, Graph
from tcpspec.check.search.liveness import LivenessSearch
from tcpspec.check.search.world import World
from tcpspec.check.workers import Workbench
from tcpspec.model.outcome import Unmet
from tcpspec.model.properties import Liveness
from tcpspec.model.results import SearchSummary
from tcpspec.model.runs import Perform, Search
from tcpspec.model.spec import STATE
from tcpspec.model.trace import Move, Trace

SAMPLES_FOR_EACH_STATE = 6


@dataclass(frozen=True)
class SearchJob:
    name: str
    sought: frozenset[str]
    """The safety and liveness properties to look at."""
    bounds: Bounds
    ignored: frozenset[Unmet] = frozenset()
    """Those of their clauses that are proved, or for which a run is known."""


class Cycle(NamedTuple):
    stem: list[Move]
    moves: list[Move]


@dataclass
class Findings:
    """Each list of moves begins at the very start."""

    summary: SearchSummary
    violations: list[tuple[Unmet, list[Move]]] = field(default_factory=list)
    """A clause has no place here, as it may have moved since this was cached."""
    lassos: dict[str, Cycle] = field(default_factory=dict)
    exercised: set[str] = field(default_factory=set)
    """The properties whose premise, or case, it got to."""
    edges: set[tuple[int, int, str]] = field(default_factory=set)
    samples: list[Reached] = field(default_factory=list)


def is_fair(search: Search) -> bool:
    """Whether liveness can be asked of it: what a user `may` do, such as abort, can end all."""
    return all(plan.manner != "may" for plan in search.plans)


@contextmanager
def _no_cycle_collection() -> Iterator[None]:
    """A search makes millions of objects and no garbage, so Python would scan them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def search_key(bench: Workbench, job: SearchJob) -> str:
    """A call that neither the search nor its scenario makes is no part of it."""
    spec, prints, search = bench.spec, bench.fingerprints, bench.spec.searches[job.name]
    lines = chain(search.prelude, *(plan.deeds for plan in search.plans))
    made = {line.event for line in lines if isinstance(line, Perform)}
    events = [e for e in spec.events.values() if e.name in made or e.source not in ("user", "host")]
    owners = [owner for name, owner in spec.properties.items() if name in job.sought]
    clauses = (
        Unmet(owner.name, clause.span.one_line, str(clause.span), clause.convention)
        for owner in owners
        for clause in owner.clauses
    )
    parts = (
        prints.data,
        list(map(prints.event, events)),
        prints.of(search),
        list(map(prints.of, ancestry(spec, search.prelude))),
        list(map(prints.of, owners)),
        [(clause.clause, clause in job.ignored) for clause in clauses],
        [prints.of(owner) for name, owner in spec.liveness.items() if name in job.sought],
        sorted(job.sought),
        job.bounds,
    )
    return repr(parts)


def start_of(bench: Workbench, search: Search, monitor: Monitor) -> tuple[Simulation, bool] | str:
    """Where its scenario ends, and whether that is a convention that changed; or why it cannot."""
    simulation, changed = Simulation(bench.machine, monitor), False
    try:
        Player(simulation).play(search.prelude)
    except Mismatch:
        blank, changed = Monitor(bench.spec, ()), True
        for scenario in ancestry(bench.spec, search.prelude):
            if run_scenario(Simulation(bench.machine, blank), scenario).failure:
                if not scenario.convention:
                    return f'its scenario "{scenario.name}" fails'
                break
        simulation = Simulation(bench.machine, monitor)
        Player(simulation, lenient=True).play(search.prelude)
    if simulation.broken_contract:
        return f"its scenario breaks the contract of `{simulation.broken_contract}`"
    return simulation, changed


@_no_cycle_collection()
def run_search(bench: Workbench, job: SearchJob) -> Findings:
    spec, search = bench.spec, bench.spec.searches[job.name]
    monitor = Monitor(spec, job.sought, job.ignored)
    if isinstance(beginning := start_of(bench, search, monitor), str):
        return Findings(SearchSummary(job.name, f"cannot start, as {beginning}", 0, complete=False))
    (start, changed), catalogue = beginning, Catalogue(bench.machine, monitor)

    def script(path: list[int]) -> list[Move]:
        return start.script([catalogue.moves.items[move] for move in path])

    def confirm(clause: Unmet, path: list[int]) -> bool:
        owner = spec.properties.get(clause.property)
        if owner is None or owner.scope != "pair" or not monitor.lifetimes:
            return True
        return clause in played(bench, Monitor(spec, [owner.name]), script(path)).violations

    faults = search.faults + job.bounds.extra_faults
    bounds = replace(job.bounds, in_flight=max(job.bounds.in_flight, search.in_flight))
    graph = Graph(catalogue, World(catalogue, search, start, faults), monitor, bounds, confirm)
    findings = Findings(_summary(search, graph, faults, bounds, changed), edges=catalogue.edges)
    for clause, path in (graph.violations | {c: list[int]() for c in start.violations}).items():
        findings.violations.append((clause._replace(place=""), script(path)))
    liveness_search = LivenessSearch(graph)
    for name, liveness in spec.liveness.items():
        applies = name in job.sought and (is_fair(search) or liveness.leads_to is None)
        if applies and (lasso := liveness_search.counterexample(liveness)):
            stem = script(lasso.stem)
            findings.lassos[name] = Cycle(stem, script(lasso.stem + lasso.cycle)[len(stem) :])
    searched = {owner.name for owner in monitor.together if owner.scope == "searched"}
    findings.exercised = liveness_search.exercised | (searched - monitor.untested.keys())
    findings.samples = _samples(graph, start)
    return findings


def played(bench: Workbench, monitor: Monitor, moves: list[Move]) -> Simulation:
    simulation = Simulation(bench.machine, monitor)
    for move in moves:
        simulation.play(move)
    return simulation


def close_lasso(simulation: Simulation, liveness: Liveness, cycle: Cycle, search: str) -> Trace:
    """The simulation has played the stem."""
    loop, before = len(simulation.steps), simulation.fields
    for move in cycle.moves:
        simulation.play(move)
    assert simulation.fields == before
    return replace(simulation.trace(liveness_unmet(liveness), loop), search=search)


def _summary(
    search: Search, graph: Graph, faults: int, bounds: Bounds, differently: bool
) -> SearchSummary:
    parts = [f"at most {faults} fault{'s' * (faults != 1)}"]
    parts += ["with early timeouts"] * search.early_timeouts
    parts += ["with lost flights"] * search.lost_flights
    if differently:
        parts.append("after a scenario that changed")
    if graph.crowded:
        parts.append(f"users wait at {bounds.in_flight} segments in flight")
    if graph.room_needed:
        parts.append(
            f"cut off for its segments in flight: raise --in-flight to {graph.room_needed} or more"
        )
    if graph.broken_contract:
        parts.append(
            f"cut off where its value of an input breaks the contract of `{graph.broken_contract}`"
        )
    if len(graph.edges) < len(graph.states):
        parts.append(f"stopped at the limit of {bounds.states:,} states")
        parts.append(f"`{_most_varied(graph)}` took the most values")
    return SearchSummary(search.name, ", ".join(parts), len(graph.states), graph.complete)


def _most_varied(graph: Graph) -> str:
    """The field most likely to be growing without end."""
    reached = [endpoint.fields for endpoint in graph.catalogue.endpoints.items]
    return max(reached[0], key=lambda name: len({fields[name] for fields in reached}))


def _samples(graph: Graph, start: Simulation) -> list[Reached]:
    """The first few endpoints that were reached in each state, and how."""
    catalogue = graph.catalogue
    seen: set[int] = set()
    counts: Counter[int] = Counter()
    samples: list[Reached] = []
    for number, state in enumerate(graph.states):
        for end, endpoint in enumerate(state[:2]):
            if endpoint not in seen:
                seen.add(endpoint)
                counts[kind := catalogue.fields(endpoint)[STATE]] += 1
                if counts[kind] <= SAMPLES_FOR_EACH_STATE:
                    moves = [catalogue.moves.items[move] for move in graph.moves_to(number)]
                    samples.append((end, catalogue.endpoints.items[endpoint], start.script(moves)))
    return samples
