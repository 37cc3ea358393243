"""The spec files that the editor can see: their texts, and which includes which."""

import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from tcpspec.errors import UsageError
from tcpspec.lsp.names import Name
from tcpspec.lsp.outline import Outline, outline
from tcpspec.lsp.text import Text
from tcpspec.source import SourceFile
from tcpspec.syntax.decoding import read_text
from tcpspec.syntax.includes import MAX_FILES, bundled_specs, included_path

MAX_FOLDERS = 2000
"""Looked into for specs, under each workspace folder."""
MAX_LEVELS_UP = 4
"""Folders above an open file in which the file that includes it is looked for."""

_SKIPPED = ("node_modules", "site-packages", "__pycache__")


class Document(Text):
    def __init__(self, path: Path, text: str, encoding: str, uri: str | None = None) -> None:
        super().__init__(text, encoding)
        self.path, self.uri = path, uri or from_fs_path(str(path)) or ""

    @cached_property
    def outline(self) -> Outline:
        return outline(self.text)

    @cached_property
    def includes(self) -> dict[int, Path]:
        """By the offset of the name."""
        names = self.outline.names if "include" in self.text and "\0" not in self.text else ()
        found = {n.start: included_path(self.path, n.text) for n in names if "include" in n.kinds}
        return {start: path for start, path in found.items() if path.suffix == ".spec"}

    def name_at(self, offset: int) -> Name | None:
        return next((n for n in self.outline.names if n.start <= offset <= n.end), None)

    @cached_property
    def source(self) -> SourceFile:
        return SourceFile(self.path.name, self.text, self.path)

    def location(self, start: int, end: int) -> types.Location:
        return types.Location(self.uri, self.range(start, end))


class Project:
    def __init__(self) -> None:
        self.encoding = "utf-16"
        self.folders: list[Path] = []
        self.open: dict[Path, Document] = {}
        self._saved: dict[Path, tuple[tuple[int, int], Document | None]] = {}
        self._known: set[Path] | None = None

    def path_of(self, uri: str) -> Path:
        """A buffer that was never saved counts as a file of the first workspace folder."""
        home = self.folders[0] if self.folders else Path.cwd()
        return Path(os.path.realpath(to_fs_path(uri) or home / f"{quote(uri, safe='')}.spec"))

    def put(self, uri: str, text: str) -> Document:
        path = self.path_of(uri)
        self.open[path] = Document(path, text, self.encoding, uri)
        return self.open[path]

    def look_again(self) -> None:
        """Files may have come or gone."""
        self._known = None

    def document(self, path: Path) -> Document | None:
        """As the editor has it, or else as it is on the disk."""
        if path in self.open:
            return self.open[path]
        if not os.path.isfile(path):  # noqa: PTH113 (it does not raise on an overlong name)
            return None
        try:
            status = path.stat()
            stamp = (status.st_mtime_ns, status.st_size)
            if path not in self._saved or self._saved[path][0] != stamp:
                self._saved[path] = stamp, Document(path, read_text(path), self.encoding)
        except (OSError, UsageError):
            return None
        return self._saved[path][1]

    def files_of(self, entry: Path) -> dict[Path, Document]:
        """A file and all that it includes."""
        found: dict[Path, Document] = {}
        pending = [entry]
        while pending and len(found) <= MAX_FILES:
            if (path := pending.pop()) not in found and (document := self.document(path)):
                found[path] = document
                pending += document.includes.values()
        return found

    def entry_of(self, path: Path) -> Path:
        """The whole spec that a file is, or else the nearest of which it is a chapter."""
        includers, seen = self._includers(), {path}
        bundled = bundled_specs().values()
        while path not in bundled and (outer := includers.get(path, set()) - seen):
            nearest = min(outer, key=lambda other: self._remoteness(other, path))
            if self._is_edition(nearest, path):
                break
            seen.add(path := nearest)
        return path

    def entries_around(self, path: Path) -> list[Path]:
        """The file's own spec, and then every edition that is built on it."""
        includers, found = self._includers(), [path]
        for inner in found:
            found += sorted(includers.get(inner, set()) - {*found})
        return list(dict.fromkeys([self.entry_of(path), *(p for p in found if p not in includers)]))

    def _is_edition(self, outer: Path, inner: Path) -> bool:
        """Whether a file is a spec in its own right, though another includes it."""
        titled = (self.document(path) for path in (outer, inner))
        return all(document and document.outline.has_title for document in titled) and any(
            name.declares and "state" in name.kinds
            for document in self.files_of(inner).values()
            for name in document.outline.names
        )

    def _remoteness(self, includer: Path, path: Path) -> tuple[bool, int, Path]:
        return includer not in self.open, len({*includer.parents} ^ {*path.parents}), includer

    def _includers(self) -> dict[Path, set[Path]]:
        if self._known is None:
            self._known = {Path(os.path.realpath(path)) for path in self._candidates()}
        includers: dict[Path, set[Path]] = {}
        pending, seen = [*self._known, *self.open], set()
        while pending:
            if (path := pending.pop()) not in seen and (document := self.document(path)):
                seen.add(path)
                for included in document.includes.values():
                    includers.setdefault(included, set()).add(path)
                    pending.append(included)
        return includers

    def _candidates(self) -> Iterator[Path]:
        yield from bundled_specs().values()
        for folder in {folder for path in self.open for folder in path.parents[:MAX_LEVELS_UP]}:
            yield from _specs(islice(os.walk(folder), 1))
        for folder in self.folders:
            yield from _specs(islice(os.walk(folder), MAX_FOLDERS))


def _specs(walk: Iterable[tuple[str, list[str], list[str]]]) -> Iterator[Path]:
    for folder, below, files in walk:
        below[:] = sorted(n for n in below if not n.startswith(".") and n not in _SKIPPED)
        yield from (Path(folder, name) for name in files if name.endswith(".spec"))
