"""Trials as jobs for the checker's workers, and their results."""

from collections.abc import Callable, Collection
from functools import lru_cache, partial
from typing import NamedTuple

from tcpspec.check.trials import stack
from tcpspec.check.trials.catalogue import TRIALS
from tcpspec.check.trials.clauses import Rulebook
from tcpspec.check.trials.run import Failure, Run
from tcpspec.check.trials.shrink import shrink
from tcpspec.check.trials.watcher import Watcher
from tcpspec.check.workers import Workbench, Workers
from tcpspec.model.machine import Machine
from tcpspec.model.outcome import Unmet
from tcpspec.model.results import Result, Untried, Verdict

SCOPE = "trial"


class TrialJob(NamedTuple):
    name: str
    changed: frozenset[str]
    """Properties whose conventions are known to have changed. No trial need say so again."""


@lru_cache(maxsize=1)
def rulebook_of(machine: Machine) -> Rulebook:
    return Rulebook(machine.spec)


def refusal(machine: Machine) -> str | None:
    """Why the spec can have no trial, if it cannot."""
    return stack.refusal(Watcher(rulebook_of(machine), machine.module, lambda unmet: None).module)


def run_trials(
    workers: Workers, names: Collection[str], changed: frozenset[str]
) -> tuple[list[Result], list[Untried]]:
    spec, chosen = workers.bench.spec, tuple(name for name in TRIALS if name in names)
    if reason := refusal(workers.bench.machine):
        return [], [Untried(chosen, reason)]
    jobs, untried = [], []
    for name in chosen:
        if (event := TRIALS[name].needs) and event not in spec.events:
            untried.append(Untried((name,), f"{spec.name} has no event {event}"))
        else:
            jobs.append(TrialJob(name, changed))
    # A failure is run again: it has places in the text.
    return workers.recall("running trials", run_trial, jobs, _key, _has_passed), untried


def _key(bench: Workbench, job: TrialJob) -> str:
    return bench.fingerprints.whole + bench.fingerprints.of(job)


def _has_passed(result: Result) -> bool:
    return result.verdict.passed


def run_trial(bench: Workbench, job: TrialJob) -> Result:
    trial, machine = TRIALS[job.name], bench.machine
    attempt = partial(Run.of, rulebook_of(machine), machine.module)

    def failed(run: Run, verdict: Verdict, find: Callable[[Run], Failure | None]) -> Result:
        run = shrink(run, attempt, find)
        failure = find(run)
        assert failure is not None
        name, trace = failure.unmet.property, run.trace(failure)
        return Result(job.name, SCOPE, verdict, trial.words, detail=name, trace=trace)

    runs = []
    for plan in trial.plans():
        runs.append(run := attempt(plan))
        if run.violation:
            return failed(run, Verdict.VIOLATED, partial(_violation, run.violation.unmet.property))
    for run in runs:
        for unmet in run.departures:
            if unmet.property not in job.changed:
                return failed(run, Verdict.CHANGED, partial(_departure, unmet))
    octets = sum(run.octets for run in runs)
    packets = sum(len(sent) for run in runs for sent in run.network.sent)
    detail = f"{len(runs)} run{'s' * (len(runs) > 1)}: {octets:,} octets, {packets:,} packets"
    return Result(job.name, SCOPE, Verdict.BOUNDED, trial.words, detail=detail)


def _violation(name: str, run: Run) -> Failure | None:
    return run.violation if run.violation and run.violation.unmet.property == name else None


def _departure(unmet: Unmet, run: Run) -> Failure | None:
    return run.departures.get(unmet)
