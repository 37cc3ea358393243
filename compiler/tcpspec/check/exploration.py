"""The part of a check that runs the rules: scenarios, searches, and one last forged event."""

from collections.abc import Collection, Iterable

from tcpspec.check.evidence import Evidence
from tcpspec.check.proofs.last_event import Reached, forge
from tcpspec.check.proofs.obligations import Claim, Obligation, breadth, claim_of
from tcpspec.check.runs.endpoint import Endpoint
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.scenarios import ancestry, run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.search.graph import Bounds
from tcpspec.check.search.run import (
    Findings,
    SearchJob,
    close_lasso,
    played,
    run_search,
    search_key,
)
from tcpspec.check.workers import Workers
from tcpspec.model.properties import OUTPUT_RESTS


class Exploration:
    """Looks for runs that break the `sought` properties, and adds them to the evidence."""

    def __init__(self, workers: Workers, evidence: Evidence, sought: frozenset[str]) -> None:
        self._workers, self._evidence, self._sought = workers, evidence, sought
        self._bench, self._spec = workers.bench, workers.bench.spec
        dropped = evidence.proof.dropped
        self._proved = frozenset(
            claim.unmet
            for name, owner in self._spec.properties.items()
            for claim in (claim_of(name, clause) for clause in owner.clauses)
            if owner.scope != "searched" and name in sought and claim not in dropped
        )
        self._monitor = Monitor(self._spec, sought | {OUTPUT_RESTS}, self._proved)

    def scenarios(self, names: Collection[str]) -> None:
        spec, evidence = self._spec, self._evidence
        if any(not steps for steps in evidence.proof.broken.values()):
            evidence.note(Simulation(self._bench.machine, self._monitor).violations)
        named = [scenario for name, scenario in spec.scenarios.items() if name in names]
        needed = {s.name for last in named for s in (*ancestry(spec, last.prelude), last)}
        for name in (name for name in spec.scenarios if name in needed):
            simulation = Simulation(self._bench.machine, self._monitor)
            trace = run_scenario(simulation, spec.scenarios[name])
            # Whatever its lines say, a run in which an event never ends has not happened.
            endless = (t for u, t in simulation.violations.items() if u.property == OUTPUT_RESTS)
            evidence.scenarios[name] = next(endless, trace)
            evidence.on_the_way[name] = list(simulation.violations)
            evidence.note(simulation.violations)
            if simulation.broken_contract:
                evidence.broken_contracts[name] = simulation.broken_contract

    def search(self, names: Iterable[str], bounds: Bounds, shortest: Collection[Claim]) -> None:
        """For a dropped clause that is not among the `shortest`, any run will do."""
        evidence = self._evidence
        others = {claim.unmet for claim in evidence.proof.dropped if claim not in shortest}
        ignored = self._proved | (others & evidence.violations.keys())
        jobs = [SearchJob(name, self._sought, bounds, ignored) for name in names]
        evidence.searches = self._workers.recall("searching", run_search, jobs, search_key)
        self._replay_violations(evidence.searches)
        self._replay_lassos(evidence.searches)

    def _replay_violations(self, searches: list[Findings]) -> None:
        evidence = self._evidence
        runs = [run for findings in searches for run in findings.violations]
        for clause, moves in sorted(runs, key=lambda run: len(run[1])):
            alike = (t for u, t in evidence.violations.items() if u._replace(place="") == clause)
            if all(len(trace.steps) > len(moves) for trace in alike):
                violations = played(self._bench, self._monitor, moves).violations
                assert any(u.property == clause.property for u in violations), "it must replay"
                for unmet, trace in violations.items():
                    earlier = [u for u, t in violations.items() if len(t.steps) <= len(trace.steps)]
                    evidence.on_the_way.setdefault(unmet.property, earlier)
                evidence.note(violations)

    def _replay_lassos(self, searches: list[Findings]) -> None:
        for name, liveness in self._spec.liveness.items():
            found = [(f.lassos[name], f.summary.name) for f in searches if name in f.lassos]
            if found:
                cycle, search = min(found, key=lambda item: len(item[0].stem + item[0].moves))
                simulation = played(self._bench, self._monitor, cycle.stem)
                trace = close_lasso(simulation, liveness, cycle, search)
                assert trace.failure is not None
                self._evidence.on_the_way[name] = list(simulation.violations)
                self._evidence.note({trace.failure: trace})

    def forge(self, claims: Iterable[Claim], most: int | None) -> None:
        """Tries the `most` that are simplest. Nothing of a pair is promised against a forger."""
        spec, evidence = self._spec, self._evidence
        violated = {(unmet.property, unmet.convention) for unmet in evidence.violations}
        steps = [
            (claim, obligation)
            for claim in sorted(claims, key=lambda claim: (claim.convention, breadth(spec, claim)))
            if claim.property in self._sought and (claim.property, claim.convention) not in violated
            for obligation, _ in evidence.proof.broken[claim][: None if most is None else 2]
            if obligation.scope == "endpoint"
        ]
        unexplained: dict[Obligation, list[Claim]] = {}
        for claim, obligation in steps[:most]:
            unexplained.setdefault(obligation, []).append(claim)
        reached: list[Reached] = [s for findings in evidence.searches for s in findings.samples]
        reached = sorted(reached, key=lambda s: len(s[2])) or [(0, Endpoint.initial(spec, 0), [])]
        jobs = [(obligation, broken, reached) for obligation, broken in unexplained.items()]
        alone = {name for name, owner in spec.properties.items() if owner.scope == "endpoint"}
        monitor = Monitor(spec, self._sought & alone, self._proved)
        for runs in self._workers.map("forging segments", forge, jobs):
            for moves in runs:
                evidence.note(played(self._bench, monitor, moves).violations)
