"""Marks, and the progress of a check, as messages to the editor."""

import asyncio
import uuid
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from tcpspec.lsp.marks import Mark
from tcpspec.lsp.project import Document, Project

PATIENCE = 2
"""Seconds that an editor may take to agree to show progress."""

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


class Publisher:
    def __init__(self, server: LanguageServer, project: Project) -> None:
        self._server, self._project = server, project
        self._marked: set[str] = set()

    def publish(self, specs: Mapping[Path, Sequence[Mark]]) -> None:
        """The marks of each spec, by its entry file. They take the place of all earlier ones."""
        project = self._project
        by_uri: dict[str, list[types.Diagnostic]] = {uri: [] for uri in self._marked}
        by_uri |= {document.uri: [] for document in project.open.values()}
        marks = [mark for own in specs.values() for mark in own]
        for document in project.open.values() if marks else ():
            marks += self._signposts(document, specs.get(project.entry_of(document.path), ()))
        for mark in dict.fromkeys(marks):
            if location := self._location(mark):
                by_uri.setdefault(location.uri, []).append(self._diagnostic(mark, location.range))
        for uri, diagnostics in by_uri.items():
            message = types.PublishDiagnosticsParams(uri, diagnostics)
            self._server.text_document_publish_diagnostics(message)
        self._marked = {uri for uri, diagnostics in by_uri.items() if diagnostics}

    def _signposts(self, document: Document, marks: Sequence[Mark]) -> Iterator[Mark]:
        """An error in a file that is not open also shows on the `include` that leads there."""
        errors = [m for m in marks if m.severity == "error" and m.path not in self._project.open]
        for start, included in document.includes.items():
            files = self._project.files_of(included) if errors else {}
            beyond = tuple(mark for mark in errors if mark.path in files)
            errors = [mark for mark in errors if mark.path not in files]
            if beyond and (name := document.name_at(start)):
                more = f" (and {len(beyond) - 1} more)" if beyond[1:] else ""
                message = f"in {beyond[0].path.name}{more}: {beyond[0].message}"
                yield Mark(document.path, start, name.end, message, "error", beyond)

    def _location(self, mark: Mark) -> types.Location | None:
        document = self._project.document(mark.path)
        return document.location(mark.start, mark.end) if document else None

    def _diagnostic(self, mark: Mark, where: types.Range) -> types.Diagnostic:
        related = [
            types.DiagnosticRelatedInformation(location, other.message)
            for other in mark.related
            if (location := self._location(other))
        ]
        severity = _SEVERITIES.get(mark.severity, types.DiagnosticSeverity.Information)
        return types.Diagnostic(
            where, mark.message, severity, source="tcpspec", related_information=related or None
        )

    @asynccontextmanager
    async def announce(self, spec: str) -> AsyncIterator[Callable[[str], None]]:
        window, progress = self._server.client_capabilities.window, self._server.work_done_progress
        token, shown, endings = str(uuid.uuid4()), False, ["cancelled"]
        if window and window.work_done_progress:
            with suppress(JsonRpcException, TimeoutError):
                await asyncio.wait_for(asyncio.shield(progress.create_async(token)), PATIENCE)
                progress.begin(token, types.WorkDoneProgressBegin(f"Checking {spec}"))
                shown = True
        self._log(f"checking {spec}")
        try:
            yield endings.append
        finally:
            self._log(f"{spec}: {endings[-1]}")
            if shown:
                with suppress(ValueError, OSError):
                    progress.end(token, types.WorkDoneProgressEnd(message=endings[-1]))
                progress.tokens.pop(token, None)

    def _log(self, message: str) -> None:
        with suppress(ValueError, OSError):  # The editor may have gone.
            self._server.window_log_message(types.LogMessageParams(types.MessageType.Info, message))
