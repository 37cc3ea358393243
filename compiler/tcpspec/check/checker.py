"""A whole check: proofs, then scenarios and searches for what is not proved, and trials."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from tcpspec.check.proofs import idle_parts
from tcpspec.check.proofs.failed_step import show_failed_step
from tcpspec.check.proofs.induction import Proof, prove, survey
from tcpspec.check.proofs.keepable import unkeepable_contract
from tcpspec.check.proofs.last_event import Reached, forge
from tcpspec.check.proofs.obligations import Claim, Obligation
from tcpspec.check.proofs.vacuity import empty_proofs
from tcpspec.check.runs.endpoint import Endpoint
from tcpspec.check.runs.monitor import Monitor
from tcpspec.check.runs.scenarios import ancestry, run_scenario
from tcpspec.check.runs.simulation import Simulation
from tcpspec.check.search.graph import Bounds
from tcpspec.check.search.run import Findings, SearchJob, run_search
from tcpspec.check.smt.solver import DEFAULT_TIMEOUT
from tcpspec.check.trials.catalogue import TRIALS
from tcpspec.check.verdicts import Evidence, results
from tcpspec.check.workers import Progress, Workbench, Workers
from tcpspec.errors import Diagnostic, UsageError, suggest
from tcpspec.model.outcome import Unmet
from tcpspec.model.properties import OUTPUT_RESTS
from tcpspec.model.results import Report, Verdict
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace


@dataclass(frozen=True)
class Options:
    quick: bool = False
    """Only one endpoint's proofs, and the scenarios."""
    only: frozenset[str] = frozenset()
    bounds: Bounds = field(default_factory=Bounds)
    timeout: float = DEFAULT_TIMEOUT
    jobs: int | None = None
    strict: bool = False
    """A convention that changed is a failure."""


def check(
    spec: Spec, compiled: str, options: Options | None = None, progress: Progress | None = None
) -> Report:
    """`compiled` is the source of the spec's checked build."""
    options = options or Options()
    wanted = _wanted(spec, options)
    with Workers(Workbench(spec, compiled, options.timeout), options.jobs, progress) as workers:
        return _Check(workers, options, wanted).run()


def _wanted(spec: Spec, options: Options) -> frozenset[str]:
    quick = [name for name, owner in spec.properties.items() if owner.scope == "endpoint"]
    quick += spec.scenarios
    rest = [*spec.properties, *spec.liveness, *([OUTPUT_RESTS] if spec.searches else []), *TRIALS]
    for name in sorted(options.only):
        if name not in (*quick, *rest):
            hint = suggest(name, [*quick, *rest]) or "`tcpspec check` lists them"
            raise UsageError(f"{spec.name} has no property, scenario or trial `{name}`; {hint}")
        if options.quick and name not in quick:
            raise UsageError(f"--quick does not check `{name}`; leave out --quick")
    return options.only or frozenset(quick if options.quick else [*quick, *rest])


class _Check:
    def __init__(self, workers: Workers, options: Options, wanted: frozenset[str]) -> None:
        self.workers, self.options, self.wanted = workers, options, wanted
        self.spec = workers.bench.spec
        self.proof = Proof()
        self.evidence = Evidence(self.proof)
        scopes = {owner.scope for name, owner in self.spec.properties.items() if name in wanted}
        self.scopes = ["endpoint"] if scopes - {"searched"} or not options.only else []
        self.scopes += ["pair"] if "pair" in scopes else []

    def run(self) -> Report:
        for scope in self.scopes:
            prove(self.workers, scope, self.proof, self.options.only)
        warnings = self._doubts() or ([] if self.options.only else self._idle_parts())
        unproved = {claim.property for claim in self.proof.dropped}
        searched = {
            name for name, owner in self.spec.properties.items() if owner.scope == "searched"
        }
        sought = self.wanted & {*unproved, *searched, *self.spec.liveness, OUTPUT_RESTS}
        self._scenarios(sought)
        if sought and not self.options.quick:
            self._search(sought)
        self._failed_steps()
        return self._with_trials(self._report(warnings))

    def _with_trials(self, report: Report) -> Report:
        if self.wanted.isdisjoint(TRIALS):
            return report
        from tcpspec.check.trials.verdicts import run_trials  # It loads the whole runtime.

        changed = frozenset(r.name for r in report.results if r.verdict is Verdict.CHANGED)
        tried, untried = run_trials(self.workers, self.wanted, changed)
        if untried and self.options.only:
            raise UsageError(f"`{untried[0].trials[0]}` cannot be run: {untried[0].reason}")
        return replace(report, results=(*report.results, *tried), untried=tuple(untried))

    def _doubts(self) -> list[Diagnostic]:
        """Finds the proofs that may be empty. Returns a contract that is to blame for all."""
        spec, proof = self.spec, self.proof
        failed = {claim.property for claim in proof.dropped if not claim.convention}
        proved = [
            owner
            for name, owner in spec.properties.items()
            if owner.scope in self.scopes and name in self.wanted and name not in failed
        ]
        if proved and (contract := unkeepable_contract(self.workers, proof.dropped)):
            proof.doubts = {owner.name: contract.message for owner in proved}
            return [replace(contract, severity="warning")]
        if spec.assumptions and (pair := [owner.name for owner in proved if owner.scope == "pair"]):
            proof.doubts = empty_proofs(self.workers, proof, pair)
        return []

    def _idle_parts(self) -> list[Diagnostic]:
        for scope in self.scopes:
            survey(self.workers, scope, self.proof)
        if not self.proof.surveyed:
            return []
        return [
            *idle_parts.dead_branches(self.spec, self.proof),
            *idle_parts.vacuous_clauses(self.spec, self.proof, self.scopes),
        ]

    def _note(self, violations: dict[Unmet, Trace]) -> None:
        known = self.evidence.violations
        for clause, trace in violations.items():
            if clause not in known or len(trace.steps) < len(known[clause].steps):
                known[clause] = trace

    def _simulation(self, sought: frozenset[str]) -> Simulation:
        return Simulation(self.workers.bench.machine, Monitor(self.spec, sought))

    def _scenarios(self, sought: frozenset[str]) -> None:
        for claim, steps in self.proof.broken.items():
            if not steps:
                self._note({claim.unmet: self._simulation(sought).trace(claim.unmet)})
        named = [s for name, s in self.spec.scenarios.items() if name in self.wanted]
        needed = {s.name for last in named for s in (*ancestry(self.spec, last.prelude), last)}
        for name, scenario in self.spec.scenarios.items():
            if sought or name in needed:
                simulation = self._simulation(sought | {OUTPUT_RESTS})
                trace = run_scenario(simulation, scenario)
                endless = (
                    t for u, t in simulation.violations.items() if u.property == OUTPUT_RESTS
                )
                # Whatever its lines say, a run in which an event never ends has not happened.
                self.evidence.scenarios[name] = next(endless, trace)
                self._note(simulation.violations)
                if simulation.broken_contract:
                    self.evidence.broken_contracts[name] = simulation.broken_contract

    def _search(self, sought: frozenset[str]) -> None:
        jobs = [SearchJob(name, sought, self.options.bounds) for name in self.spec.searches]
        self.evidence.searches = found = self.workers.map("searching", run_search, jobs)
        for findings in found:
            self._note(findings.violations)
        self._forge(sought, found)

    def _unexplained(self) -> Iterator[tuple[Claim, list[Obligation]]]:
        violated = {(unmet.property, unmet.convention) for unmet in self.evidence.violations}
        for claim, steps in self.proof.broken.items():
            if claim.property in self.wanted and (claim.property, claim.convention) not in violated:
                yield claim, steps

    def _forge(self, sought: frozenset[str], found: Iterable[Findings]) -> None:
        claims: dict[Obligation, list[Claim]] = {}
        for claim, steps in self._unexplained():
            for obligation in (step for step in steps if step.scope == "endpoint"):
                claims.setdefault(obligation, []).append(claim)
        # What is promised of a pair is not promised against a forged segment.
        alone = sought & {
            n for n, owner in self.spec.properties.items() if owner.scope == "endpoint"
        }
        reached: list[Reached] = [sample for findings in found for sample in findings.samples]
        reached = reached or [(0, Endpoint.initial(self.spec, 0), [])]
        reached.sort(key=lambda sample: len(sample[2]))
        jobs = [(obligation, broken, reached) for obligation, broken in claims.items()]
        for runs in self.workers.map("forging segments", forge, jobs):
            for moves in runs:
                simulation = self._simulation(alone)
                for move in moves:
                    simulation.play(move)
                self._note(simulation.violations)

    def _failed_steps(self) -> None:
        first: dict[str, tuple[Claim, Obligation]] = {}
        for claim, steps in sorted(self._unexplained(), key=lambda item: item[0].convention):
            first.setdefault(claim.property, (claim, steps[0]))
        traces = self.workers.map("explaining", show_failed_step, list(first.values()))
        self.evidence.failed_steps = dict(zip(first, traces, strict=True))

    def _report(self, warnings: list[Diagnostic]) -> Report:
        names, searches = self.spec.states, self.evidence.searches
        taken = {edge for findings in searches for edge in findings.edges}
        feasible = {key for key in self.proof.possible if type(key) is tuple and searches}
        entered = {0, *(state for edge in taken for state in edge[:2])}
        return Report(
            self.spec.name,
            tuple(
                result for result in results(self.spec, self.evidence) if result.name in self.wanted
            ),
            tuple(warnings),
            tuple(findings.summary for findings in searches),
            tuple(name for i, name in enumerate(names) if searches and i not in entered),
            tuple((names[a], names[b], event) for a, b, event in sorted(feasible - taken)),
            edges_known=bool(feasible) and self.proof.surveyed,
            strict=self.options.strict,
        )
