"""Jobs on all cores. Each worker has the spec, and results come back in the order of the jobs."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from tcpspec.check.cache import Cache
from tcpspec.check.fingerprints import Fingerprints
from tcpspec.check.smt.anchors import Key, find_anchors
from tcpspec.check.smt.inputs import watched_inputs
from tcpspec.check.smt.solver import DEFAULT_TIMEOUT
from tcpspec.errors import LimitError
from tcpspec.model.machine import Machine
from tcpspec.model.spec import Spec
from tcpspec.supplies import Supplies

MAX_WORKERS = 8
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
WINDOWS_LIMIT = 61

Job = TypeVar("Job")
Answer = TypeVar("Answer")

Progress = Callable[[str, int, int], None]
"""Called with a phase's name, its finished jobs and all its jobs."""


@dataclass
class Workbench:
    """What a worker has."""

    spec: Spec
    compiled: str = ""
    """The source of the checked build, for jobs that run the rules."""
    timeout: float = DEFAULT_TIMEOUT
    witnessed: set[object] = field(default_factory=set)
    """What this worker has already seen to be possible, and need not ask Z3 about again."""
    supplies: Supplies = field(default_factory=Supplies)

    @cached_property
    def anchors(self) -> dict[Key, Key]:
        return find_anchors(self.spec)

    @cached_property
    def watched(self) -> dict[str, list[str]]:
        return watched_inputs(self.spec)

    @cached_property
    def fingerprints(self) -> Fingerprints:
        return Fingerprints(self.spec)

    @cached_property
    def machine(self) -> Machine:
        machine = Machine(self.spec, self.compiled)
        vars(machine.module)["SUPPLIES_"] = self.supplies  # They go wherever a trial's rules do.
        return machine


_bench: Workbench


def _start_worker(bench: Workbench) -> None:
    global _bench
    _bench = bench
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot end its workers, and they would wait for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(function: Callable[[Workbench, Job], Answer], job: Job) -> Answer:
    return function(_bench, job)


def available_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A context manager. On an exception, Ctrl-C too, it ends its processes at once."""

    def __init__(
        self,
        bench: Workbench,
        jobs: int | None = None,
        progress: Progress | None = None,
        cache: Cache | None = None,
    ) -> None:
        self.bench, self._cache = bench, cache
        self._progress = progress or (lambda phase, done, total: None)
        self._jobs = jobs
        self._others = set(multiprocessing.active_children())
        self._pool = None
        if (count := jobs or min(available_cores(), MAX_WORKERS)) > 1:
            context = multiprocessing.get_context(START_METHOD)
            count = min(count, WINDOWS_LIMIT) if sys.platform == "win32" else count
            fresh = Workbench(bench.spec, bench.compiled, bench.timeout)
            self._pool = ProcessPoolExecutor(count, context, _start_worker, (fresh,))

    def with_spec(self, spec: Spec) -> Workers:
        """As many more, for the same rules with other properties."""
        return Workers(
            replace(self.bench, spec=spec, witnessed=set()), self._jobs, self._progress, self._cache
        )

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._pool:
            for process in set(multiprocessing.active_children()) - self._others if kind else ():
                process.kill()
            self._pool.shutdown(cancel_futures=True)

    def recall(
        self,
        phase: str,
        function: Callable[[Workbench, Job], Answer],
        jobs: Sequence[Job],
        key: Callable[[Workbench, Job], str],
        keep: Callable[[Answer], bool] = lambda _: True,
    ) -> list[Answer]:
        """Like `map`, for answers that name no place in the text, and so can be cached."""
        if not self._cache:
            return self.map(phase, function, jobs)
        keys = [f"{function.__qualname__} {key(self.bench, job)}" for job in jobs]
        answers = {i: known[0] for i, text in enumerate(keys) if (known := self._cache.get(text))}
        missing = [index for index in range(len(jobs)) if index not in answers]
        found = self.map(phase, function, [jobs[index] for index in missing])
        for index, answer in zip(missing, found, strict=True):
            answers[index] = answer
            if keep(answer):
                self._cache.put(keys[index], answer)
        return [answers[index] for index in range(len(jobs))]

    def map(
        self, phase: str, function: Callable[[Workbench, Job], Answer], jobs: Sequence[Job]
    ) -> list[Answer]:
        try:
            return self._map(phase, function, jobs)
        except (BrokenExecutor, MemoryError) as error:
            raise LimitError(
                f"no verdict: a process was killed or ran out of memory while {phase}"
            ) from error

    def _map(
        self, phase: str, function: Callable[[Workbench, Job], Answer], jobs: Sequence[Job]
    ) -> list[Answer]:
        if self._pool is None:
            answers: list[Answer] = []
            for job in jobs:
                self._progress(phase, len(answers), len(jobs))
                answers.append(function(self.bench, job))
            return answers
        futures = [self._pool.submit(_work, function, job) for job in jobs]
        self._progress(phase, 0, len(jobs))
        for done, _ in enumerate(as_completed(futures), 1):
            self._progress(phase, done, len(jobs))
        return [future.result() for future in futures]
