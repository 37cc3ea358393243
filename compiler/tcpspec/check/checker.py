"""A whole check: proofs, then scenarios and searches for what is not proved, and trials."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path

from tcpspec.check.cache import Cache
from tcpspec.check.causes import causes_in_proofs, show_failed_steps, sort_out
from tcpspec.check.evidence import Evidence
from tcpspec.check.exploration import Exploration
from tcpspec.check.proofs import idle_parts
from tcpspec.check.proofs.induction import prove
from tcpspec.check.proofs.keepable import unkeepable_contract
from tcpspec.check.proofs.survey import survey
from tcpspec.check.proofs.vacuity import empty_proofs
from tcpspec.check.search.graph import Bounds
from tcpspec.check.smt.solver import DEFAULT_TIMEOUT
from tcpspec.check.suggest.lemmas import suggest_lemmas
from tcpspec.check.trials.catalogue import TRIALS
from tcpspec.check.verdicts import results
from tcpspec.check.workers import Progress, Workbench, Workers
from tcpspec.errors import Diagnostic, UsageError, printable, suggest
from tcpspec.model.properties import OUTPUT_RESTS
from tcpspec.model.results import Report, Result, Untried, Verdict
from tcpspec.model.spec import Spec
from tcpspec.supplies import Supplies

FIRST_LOOK = 15_000
"""The states that a search gets once a proof has failed. It gets all only if no run shows why."""
FORGERIES = 6
"""The failed steps that it then tries to make real with a forged event."""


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
    thorough: bool = False
    """Go on to the end even once a cause is known, and look into each of its consequences."""
    search: str | None = None
    """Only the proofs, and this search."""
    suggest: bool = False
    cache: Path | None = None
    supplies: Supplies = field(default_factory=Supplies)
    """For the stack that the trials run."""


def check(
    spec: Spec, compiled: str, options: Options | None = None, progress: Progress | None = None
) -> Report:
    """`compiled` is the source of the spec's checked build."""
    options = options or Options()
    wanted = _wanted(spec, options)
    bench = Workbench(spec, compiled, options.timeout, supplies=options.supplies)
    if options.supplies:
        from tcpspec.check.trials.verdicts import refusal  # It loads the whole runtime.

        if reason := refusal(replace(bench).machine):  # A worker cannot be sent a machine.
            raise UsageError(printable(reason))
    with Workers(bench, options.jobs, progress, Cache(options.cache)) as workers:
        return _Check(workers, options, wanted).run()


def _wanted(spec: Spec, options: Options) -> frozenset[str]:
    quick = [name for name, owner in spec.properties.items() if owner.scope == "endpoint"]
    quick += spec.scenarios
    claims = [*spec.properties, *spec.liveness, *([OUTPUT_RESTS] if spec.searches else [])]
    known = [*quick, *claims, *TRIALS]
    for name in sorted(options.only):
        if name not in known:
            hint = suggest(name, known) or "`tcpspec check --all` lists them"
            raise UsageError(f"{spec.name} has no property, scenario or trial `{name}`; {hint}")
        if options.quick and name not in quick:
            raise UsageError(f"--quick does not check `{name}`; leave out --quick")
    if (search := options.search) is not None:
        if search not in spec.searches:
            listed = ", ".join(f'"{name}"' for name in spec.searches) or "none"
            hint = suggest(search, spec.searches) or f"it has {listed}"
            raise UsageError(printable(f'{spec.name} has no search "{search}"; {hint}'))
        if options.quick:
            raise UsageError("--quick runs no search; leave out --quick")
        return options.only or frozenset(claims)
    return options.only or frozenset(quick if options.quick else known)


class _Check:
    def __init__(self, workers: Workers, options: Options, wanted: frozenset[str]) -> None:
        self.workers, self.options, self.wanted = workers, options, wanted
        self.spec = workers.bench.spec
        self.evidence = Evidence()
        self.proof = self.evidence.proof
        self.thorough = options.thorough or bool(options.only) or options.search is not None
        scopes = {owner.scope for name, owner in self.spec.properties.items() if name in wanted}
        self.scopes = ["endpoint"] if scopes - {"searched"} or not options.only else []
        self.scopes += ["pair"] if "pair" in scopes else []
        self.warnings: list[Diagnostic] = []
        self.possible: set[Hashable] | None = set()
        """What the survey found, if there was one; None if Z3 gave up on it."""

    def run(self) -> Report:
        spec, evidence = self.spec, self.evidence
        for scope in self.scopes:
            prove(self.workers, scope, self.proof, self.options.only, from_scratch=True)
        self._doubt_proofs()
        self._explore()
        if not (self.options.only or self.warnings or self._has_answer):
            self._survey()
        causes = causes_in_proofs(self.workers, evidence, self.wanted)
        show_failed_steps(self.workers, evidence, self.wanted, plain=self.thorough)
        judged = [result for result in results(spec, evidence) if self._is_reported(result)]
        tried, untried = self._trials(judged)
        judged, causes = sort_out(spec, evidence, [*judged, *tried], causes)
        suggestions = self._suggestions() if self.options.suggest else None
        report = Report(
            spec.name,
            tuple(judged),
            tuple(self.warnings),
            tuple(findings.summary for findings in evidence.searches),
            strict=self.options.strict,
            untried=tuple(untried),
            causes=tuple(causes),
            suggestions=suggestions,
            timed_out=bool(self.proof.undecided or evidence.doubts)
            or self.possible is None
            or suggestions == (),
        )
        return self._with_coverage(report)

    @property
    def _has_answer(self) -> bool:
        """Whether a run has shown a failed proof to be a real fault, and that is enough."""
        broken = (claim.unmet for claim in self.proof.broken if not claim.convention)
        return not self.thorough and not self.evidence.violations.keys().isdisjoint(broken)

    def _doubt_proofs(self) -> None:
        spec, proof = self.spec, self.proof
        failed = {claim.property for claim in proof.dropped if not claim.convention}
        proved = [
            owner
            for name, owner in spec.properties.items()
            if owner.scope in self.scopes and name in self.wanted and name not in failed
        ]
        if proved and (contract := unkeepable_contract(self.workers, proof.dropped)):
            self.evidence.doubts = {owner.name: contract.message for owner in proved}
            self.warnings.append(replace(contract, severity="warning"))
        elif spec.assumptions and (pair := [p.name for p in proved if p.scope == "pair"]):
            self.evidence.doubts = empty_proofs(self.workers, proof, pair)

    def _explore(self) -> None:
        spec, options, proof = self.spec, self.options, self.proof
        searched = (name for name, owner in spec.properties.items() if owner.scope == "searched")
        unproved = (claim.property for claim in proof.dropped)
        sought = self.wanted & {*unproved, *searched, *spec.liveness, OUTPUT_RESTS}
        exploration = Exploration(self.workers, self.evidence, sought)
        exploration.scenarios(spec.scenarios if sought and not options.search else self.wanted)
        if not sought or options.quick:
            return
        names = list(spec.searches) if options.search is None else [options.search]
        pressing = list(proof.broken) if self.thorough else proof.causes
        bounds = options.bounds
        if (
            not self.thorough
            and bounds.states > FIRST_LOOK
            and any(not c.convention for c in pressing)
        ):
            exploration.search(names, replace(bounds, states=FIRST_LOOK), pressing)
            exploration.forge(pressing, FORGERIES)
            if self._has_answer:
                self.evidence.searches_cut_short = True
                return
        exploration.search(names, bounds, pressing)
        exploration.forge(pressing, None if self.thorough else 4 * FORGERIES)

    def _survey(self) -> None:
        possible = set[Hashable]()
        for scope in self.scopes:
            if (found := survey(self.workers, scope, self.proof.dropped)) is None:
                self.possible = None
                return
            possible |= found
        self.possible = possible
        self.warnings += idle_parts.dead_branches(self.spec, possible)
        self.warnings += idle_parts.vacuous_clauses(
            self.spec, possible | self.proof.dropped, self.scopes
        )

    def _suggestions(self) -> tuple[str, ...]:
        """A clause that a run breaks is past help. Conventions wait until the rest is proved."""
        proof = self.proof
        open_ = [claim for claim in proof.causes if claim.unmet not in self.evidence.violations]
        claims = [claim for claim in open_ if not claim.convention] or open_
        return suggest_lemmas(self.workers, proof, claims, self.options.timeout) if claims else ()

    def _is_reported(self, result: Result) -> bool:
        """One search need not put every property to the test."""
        if self.options.search is None or self.options.only:
            return result.name in self.wanted
        owner, (findings,) = self.spec.properties.get(result.name), self.evidence.searches
        is_searched = result.name in self.spec.liveness or (owner and owner.scope == "searched")
        is_idle = result.verdict is Verdict.UNKNOWN and result.name not in findings.exercised
        return result.name in self.wanted and not (is_searched and is_idle)

    def _trials(self, judged: list[Result]) -> tuple[list[Result], list[Untried]]:
        if not (names := tuple(name for name in TRIALS if name in self.wanted)):
            return [], []
        from tcpspec.check.trials.verdicts import refusal, run_trials  # It loads the whole runtime.

        if self._has_answer and not refusal(self.workers.bench.machine):
            return [], [Untried(names, "a run has shown a fault already; --all tries them anyway")]
        changed = frozenset(result.name for result in judged if result.verdict is Verdict.CHANGED)
        tried, untried = run_trials(self.workers, self.wanted, changed)
        if untried and self.options.only:
            raise UsageError(f"`{untried[0].trials[0]}` cannot be run: {untried[0].reason}")
        return tried, untried

    def _with_coverage(self, report: Report) -> Report:
        """Which states and edges the searches, all together, have missed."""
        names, searches = self.spec.states, self.evidence.searches
        if not searches or self.options.search or self.evidence.searches_cut_short:
            return report
        taken = {edge for findings in searches for edge in findings.edges}
        feasible = {key for key in self.possible or () if type(key) is tuple}
        entered = {0, *(state for edge in taken for state in edge[:2])}
        return replace(
            report,
            unreached_states=tuple(name for i, name in enumerate(names) if i not in entered),
            unreached_edges=tuple((names[a], names[b], e) for a, b, e in sorted(feasible - taken)),
            edges_known=bool(feasible),
        )
