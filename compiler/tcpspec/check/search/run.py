"""One search from start to finish. Whatever it finds is replayed before it is believed."""

import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from tcpspec.check.proofs.last_event import Reached
from tcpspec.check.runs.monitor import Monitor, liveness_unmet
from tcpspec.check.runs.scenarios import Mismatch, Player, ancestry, run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.search.catalogue import Catalogue
from tcpspec.check.search.graph import Bounds, Graph
from tcpspec.check.search.liveness import Lasso, LivenessSearch
from tcpspec.check.search.world import World
from tcpspec.check.workers import Workbench
from tcpspec.model.outcome import Unmet
from tcpspec.model.properties import Liveness
from tcpspec.model.results import SearchSummary
from tcpspec.model.runs import Search
from tcpspec.model.spec import STATE
from tcpspec.model.trace import Move, Trace
from tcpspec.source import Span

SAMPLES_FOR_EACH_STATE = 6


@dataclass(frozen=True)
class SearchJob:
    name: str
    sought: frozenset[str]
    """The safety and liveness properties to look at."""
    bounds: Bounds


@dataclass
class Findings:
    summary: SearchSummary
    violations: dict[Unmet, Trace] = field(default_factory=dict)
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


@_no_cycle_collection()
def run_search(bench: Workbench, job: SearchJob) -> Findings:
    spec, search = bench.spec, bench.spec.searches[job.name]
    monitor = Monitor(spec, job.sought)

    failed, is_free = _first_failure(bench, search)
    if failed and not is_free:
        reason = f"cannot start, as its scenario fails at {failed}"
        return Findings(SearchSummary(job.name, reason, 0, complete=False))

    def replay(moves: list[Move]) -> Simulation:
        simulation = Simulation(bench.machine, monitor)
        Player(simulation, lenient=bool(failed)).play(search.prelude)
        for move in moves:
            simulation.play(move)
        return simulation

    start = replay([])
    if start.broken_contract:
        reason = f"cannot start, as its scenario breaks the contract of `{start.broken_contract}`"
        return Findings(SearchSummary(job.name, reason, 0, complete=False))
    catalogue = Catalogue(bench.machine, monitor)
    moves, violations = catalogue.moves.items, dict(start.violations)

    def confirm(clause: Unmet, path: list[int]) -> bool:
        if clause not in violations:
            violations.update(replay([moves[move] for move in path]).violations | violations)
        if clause not in violations:
            assert spec.properties[clause.property].scope == "pair", "nothing else is excused"
        return clause in violations

    faults = search.faults + job.bounds.extra_faults
    graph = Graph(catalogue, World(catalogue, search, start, faults), monitor, job.bounds, confirm)
    summary = _summary(search, graph, faults, job.bounds, differently=bool(failed))
    findings = Findings(summary, violations, edges=catalogue.edges)
    liveness_search = LivenessSearch(graph)
    for name, liveness in spec.liveness.items():
        applies = name in job.sought and (is_fair(search) or liveness.leads_to is None)
        if applies and (lasso := liveness_search.counterexample(liveness)):
            simulation = replay([moves[move] for move in lasso.stem])
            trace = _close_lasso(simulation, liveness, lasso, moves)
            findings.violations[liveness_unmet(liveness)] = replace(trace, search=search.name)
    searched = {owner.name for owner in monitor.together if owner.scope == "searched"}
    findings.exercised = liveness_search.exercised | (searched - monitor.untested.keys())
    findings.samples = _samples(graph, start)
    return findings


def _first_failure(bench: Workbench, search: Search) -> tuple[Span | None, bool]:
    """Where the search's scenario fails, if it does; and whether that is only a convention."""
    try:
        Player(Simulation(bench.machine, Monitor(bench.spec, ()))).play(search.prelude)
    except Mismatch as mismatch:
        for scenario in ancestry(bench.spec, search.prelude):
            if run_scenario(Simulation(bench.machine, Monitor(bench.spec, ())), scenario).failure:
                return mismatch.span, scenario.convention
        return mismatch.span, False
    return None, False


def _summary(
    search: Search, graph: Graph, faults: int, bounds: Bounds, differently: bool
) -> SearchSummary:
    parts = [f"at most {faults} fault{'s' * (faults != 1)}"]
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


def _close_lasso(
    simulation: Simulation, liveness: Liveness, lasso: Lasso, moves: list[Move]
) -> Trace:
    loop, before = len(simulation.steps), list(simulation.ends)
    for move in lasso.cycle:
        simulation.play(moves[move])
    assert [end.fields for end in simulation.ends] == [end.fields for end in before]
    return simulation.trace(liveness_unmet(liveness), loop)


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
