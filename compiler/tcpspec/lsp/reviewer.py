"""Keeps the errors and verdicts of each open spec up to date, without holding up a request."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path

from tcpspec.lsp.analysis import Analysis, analyse
from tcpspec.lsp.check_process import check_apart
from tcpspec.lsp.marks import Edit, Mark, no_verdict
from tcpspec.lsp.project import Project

PAUSE = 0.15
"""Seconds without a keystroke before a spec is compiled again."""

Announcer = Callable[[str], AbstractAsyncContextManager[Callable[[str], None]]]
"""Tells the user of a check while it runs, and gives a way to say how it ended."""


@dataclass
class _Review:
    texts: dict[Path, str] = field(default_factory=dict)
    analysis: Analysis = field(default_factory=lambda: Analysis(()))
    verdicts: tuple[Mark, ...] = ()
    """From the last check."""
    analysing: asyncio.Task[None] | None = None
    checking: asyncio.Task[None] | None = None

    def cancel(self) -> None:
        for task in filter(None, (self.analysing, self.checking)):
            task.cancel()

    def follow(self, edit: Edit) -> None:
        self.verdicts = edit.moved(self.verdicts)
        self.analysis = replace(self.analysis, marks=edit.moved(self.analysis.marks))


class Reviewer:
    def __init__(
        self,
        project: Project,
        publish: Callable[[dict[Path, tuple[Mark, ...]]], None],
        announce: Announcer,
    ) -> None:
        self._project, self._publish, self._announce = project, publish, announce
        self._reviews: dict[Path, _Review] = {}
        """By entry file."""
        self._compiler = ThreadPoolExecutor(1)
        self._one_check = asyncio.Lock()

    def update(self) -> None:
        """Compiles again each spec whose texts have changed, and ends its check."""
        entries = {self._project.entry_of(path) for path in self._project.open}
        for entry in self._reviews.keys() - entries:
            self._reviews.pop(entry).cancel()
        for entry in entries:
            review = self._reviews.setdefault(entry, _Review())
            texts = {path: file.text for path, file in self._project.files_of(entry).items()}
            if texts == review.texts:
                continue
            review.cancel()
            for path, old in review.texts.items():
                if old != (new := texts.get(path, "")):
                    review.follow(Edit.between(path, old, new))
            review.texts = texts
            review.analysing = asyncio.create_task(self._analyse(entry, review))

    def check(self, path: Path) -> None:
        """Starts the check of a file's spec, unless one of the same texts is under way."""
        own = self._project.entry_of(path)
        for entry, review in self._reviews.items():
            if entry != own and path in review.texts:
                review.verdicts = ()  # An edition is checked when one of its own files is saved.
            elif entry == own and (not review.checking or _is_over(review.checking)):
                review.checking = asyncio.create_task(self._check(entry, review))

    async def analysis(self, entry: Path) -> Analysis:
        """Of the latest texts."""
        while (review := self._reviews.get(entry)) and review.analysing:
            if review.analysing.done():
                return review.analysis
            await asyncio.wait([review.analysing])
        return Analysis(())

    async def stop(self) -> None:
        reviews, self._reviews = list(self._reviews.values()), {}
        for review in reviews:
            review.cancel()
        if checks := [review.checking for review in reviews if review.checking]:
            await asyncio.wait(checks)

    def publish_if_settled(self) -> None:
        """Otherwise an analysis is about to, and the editor need not see a blank in between."""
        if all(review.analysing and review.analysing.done() for review in self._reviews.values()):
            self._publish_all()

    def _publish_all(self) -> None:
        reviews = self._reviews.items()
        self._publish({entry: (*r.analysis.marks, *r.verdicts) for entry, r in reviews})

    async def _analyse(self, entry: Path, review: _Review) -> None:
        await asyncio.sleep(PAUSE)
        try:
            review.analysis = await asyncio.get_running_loop().run_in_executor(
                self._compiler, analyse, entry, review.texts, review.analysis.forms
            )
        except Exception as error:
            logging.exception("cannot compile %s", entry)
            failure = Mark(entry, 0, 0, f"the compiler failed on this spec: {error!r}")
            review.analysis = Analysis((failure,), review.analysis.forms)
        self._publish_all()

    async def _check(self, entry: Path, review: _Review) -> None:
        review.verdicts = ()
        if (await self.analysis(entry)).compiles:
            async with self._one_check, self._announce(entry.name) as conclude:
                try:
                    review.verdicts, summary = await check_apart(entry, review.texts)
                except OSError as error:
                    review.verdicts, summary = no_verdict(entry, str(error))
                self._publish_all()
                conclude(summary)
        else:
            self._publish_all()


def _is_over(task: asyncio.Task[None]) -> bool:
    return task.done() or task.cancelling() > 0
