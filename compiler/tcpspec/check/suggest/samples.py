"""States that runs reach: of one end, of a pair, and of a pair with a segment in flight."""

import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

from tcpspec.check.proofs.obligations import claim_of
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.predicates import holds
from tcpspec.check.runs.scenarios import run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.search.catalogue import Catalogue
from tcpspec.check.search.graph import Bounds, Graph
from tcpspec.check.search.run import start_of
from tcpspec.check.search.world import DEAD, World
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.expr import Scope
from tcpspec.model.outcome import Environment, Values
from tcpspec.model.segments import Segment
from tcpspec.model.types import BOOL, SEQ, SEQ_SPACE, Type, Value, bounds, zero

ENDPOINT, PAIR, FLIGHT = "endpoint", "pair", "flight"

STATES_OF_A_SEARCH = 3000
MOST = 1500
"""Of each kind, from the searches; and as many again from the walks."""
WALKS, WALK_LENGTH = 1500, 8

Samples = dict[str, list[Environment]]
T = TypeVar("T")


def gather(workers: Workers) -> Samples:
    return workers.recall("gathering states", _gather, [None], _key)[0]


def _key(bench: Workbench, _: None) -> str:
    spec, prints = bench.spec, bench.fingerprints
    events = "".join(map(prints.event, spec.events.values()))
    runs = prints.of(spec.scenarios) + prints.of(spec.searches)
    return f"{prints.data} {events} {runs} {bool(_pair_names(bench))}"


def _pair_names(bench: Workbench) -> list[str]:
    return [name for name, owner in bench.spec.properties.items() if owner.scope == "pair"]


def _gather(bench: Workbench, _: None) -> Samples:
    spec, chance, names = bench.spec, random.Random(0), _pair_names(bench)[:1]
    # It has no clause to watch, but follows which runs keep the assumptions.
    ignored = {claim_of(n, clause).unmet for n in names for clause in spec.properties[n].clauses}
    monitor = Monitor(spec, names, ignored)
    ends: list[Values] = [spec.initial]
    pairs: list[tuple[Values, Values]] = [(spec.initial, spec.initial)]
    flights: list[tuple[Values, Values, Segment]] = []
    for scenario in spec.scenarios.values():
        simulation = Simulation(bench.machine, monitor)
        steps = run_scenario(simulation, scenario).steps
        if simulation.broken_contract:
            continue
        ends += [fields for step in steps for fields in step.fields]
        for index, step in enumerate(steps if simulation.assumed else ()):
            pairs += [step.fields, step.fields[::-1]]
            for earlier in steps[: index + 1]:
                sender, receiver = step.fields[earlier.move.end], step.fields[1 - earlier.move.end]
                flights += [(sender, receiver, segment) for segment in earlier.sent]
    for search in spec.searches.values():
        if isinstance(beginning := start_of(bench, search, monitor), str):
            continue
        catalogue = Catalogue(bench.machine, monitor)
        world = World(catalogue, search, beginning[0], search.faults)
        graph = Graph(catalogue, world, monitor, Bounds(states=STATES_OF_A_SEARCH), lambda *_: True)
        for state in graph.states:
            both = catalogue.fields(state[0]), catalogue.fields(state[1])
            ends += both
            if state[DEAD] is not None:
                pairs += [both, both[::-1]]
                moves = [
                    catalogue.moves.items[n]
                    for n in state[2] + state[3] + state[4]
                    if n not in world.disturbances
                ]
                flights += [(both[1 - m.end], both[m.end], m.segment or {}) for m in moves]
    ends = [spec.initial, *_some(chance, {id(end): end for end in ends}.values())]
    flights = [flight for flight in _some(chance, flights) if monitor.alive(*flight)]
    ends += _some(chance, _Walker(bench, chance, [flight[2] for flight in flights]).walks(ends))
    return {
        ENDPOINT: [{Scope.FIELD: end} for end in ends],
        PAIR: [{Scope.FIELD: a, Scope.PEER: b} for a, b in (pairs[0], *_some(chance, pairs))],
        FLIGHT: [{Scope.FIELD: a, Scope.PEER: b, Scope.SEGMENT: s} for a, b, s in flights],
    }


def _some(chance: random.Random, items: Iterable[T]) -> list[T]:
    every = list(items)
    return chance.sample(every, min(len(every), MOST))


class _Walker:
    """A lemma about one end must hold against any peer and any runtime, which no search has."""

    def __init__(self, bench: Workbench, chance: random.Random, segments: list[Segment]) -> None:
        self._spec, self._machine, self._chance = bench.spec, bench.machine, chance
        self._segments = segments or [bench.spec.segment.example({})]
        events = bench.spec.events.values()
        self._events = [*events, *[e for e in events if e.source in ("network", "output")] * 4]

    def walks(self, starts: list[Values]) -> Iterator[Values]:
        for walk in range(WALKS):
            fields = self._chance.choice(starts if walk % 4 else starts[:1])
            for _ in range(WALK_LENGTH):
                before = fields
                with suppress(ValueError):
                    fields = self._step(fields)
                if fields != before:
                    yield fields

    def _step(self, fields: Values) -> Values:
        spec, event = self._spec, self._chance.choice(self._events)
        seqs = [value for name, value in fields.items() if spec.fields[name].type == SEQ]

        def vary(usual: Value, type_: Type, odds: float) -> Value:
            return self._value(type_, seqs) if self._chance.random() < odds else usual

        usual = self._chance.choice(self._segments) if event.has_segment else {}
        segment = {n: vary(v, spec.segment.slots[n], 0.2) for n, v in usual.items()}
        for name, part in spec.segment.fields.items() if segment else ():
            if part.optional and part.presence and not segment[part.presence]:
                segment[name] = zero(part.type)
        values = {
            Scope.FIELD: fields,
            Scope.SEGMENT: segment,
            Scope.INPUT: {n: vary(i.examples[0], i.type, 0.2) for n, i in spec.inputs.items()},
            Scope.PARAMETER: {
                p.name: vary(p.default or zero(p.type), p.type, 1 if p.default is None else 0.5)
                for p in event.parameters
            },
        }
        if all(
            holds(c, values) for c in (event.guard, *(i.contract for i in spec.inputs.values()))
        ):
            return self._machine.run(event.name, values).fields
        return fields

    def _value(self, type_: Type, seqs: list[Value]) -> Value:
        pick = self._chance.choice
        if type_ == BOOL:
            return pick((False, True))
        if type_ == SEQ:
            return (pick(seqs or [0]) + pick((0, 0, 0, 1, -1, 2, 1000))) % SEQ_SPACE
        low, high = bounds(type_).low or 0, bounds(type_).high
        value = low + pick((0, 1, 1, 2, 3, 7, 60, 5000, 2**31))
        return value if high is None else min(value, high)
