"""The names of one whole spec: what each stands for, and where it is declared and used."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from tcpspec.lsp.names import EVENT_OF, Key, Name, Role
from tcpspec.lsp.project import Document, Project
from tcpspec.source import Span, line_span


class Mention(NamedTuple):
    document: Document
    name: Name

    @property
    def location(self) -> types.Location:
        return self.document.location(self.name.start, self.name.end)

    @property
    def span(self) -> Span:
        """The line that it is on, without a comment."""
        return line_span(self.document.source, self.document.position(self.name.start).line + 1)


class Scope:
    def __init__(self, project: Project, entry: Path) -> None:
        self.entry = entry
        self._mentions = list(_in_order(project.files_of(entry), entry))
        self.declared: dict[Key, list[Mention]] = {}
        """The declaration and then each amendment, in the order in which they apply."""
        for mention in self._mentions:
            if mention.name.declares and (key := next(mention.name.keys(), None)):
                self.declared.setdefault(key, []).append(mention)

    def key_of(self, name: Name) -> Key | None:
        return next(filter(self.declared.__contains__, self.placed(name).keys()), None)

    def placed(self, name: Name) -> Name:
        """In an amended step, with the step's event among its owners."""
        if not name.owners or not name.owners[-1].startswith(EVENT_OF):
            return name
        step = self.declared.get(("step", name.owners[-1].removeprefix(EVENT_OF)))
        return replace(name, owners=(*name.owners[:-1], *(step[0].name.owners if step else ())))

    def definitions(self, here: Mention) -> list[Mention]:
        if (key := self.key_of(here.name)) is None:
            return []
        versions = [each for each in self.declared[key] if _can_see(key, here, each)]
        if here.name.role is not Role.INHERITED:
            return versions
        above = [
            index
            for index, (document, name) in enumerate(versions)
            if document is here.document and name.start < here.name.start
        ]
        return versions[: above[-1]][-1:] if above else []

    def references(self, here: Mention) -> list[Mention]:
        if (key := self.key_of(here.name)) is None:
            return []
        word = key[1].rpartition(" ")[2]
        return [
            mention
            for mention in self._mentions
            if word in mention.name.text
            and mention.name.role is not Role.INHERITED
            and self.key_of(mention.name) == key
            and _can_see(key, here, mention)
        ]


def _can_see(key: Key, one: Mention, other: Mention) -> bool:
    return key[0] != "let" or one.document is other.document


def _in_order(files: dict[Path, Document], entry: Path) -> Iterator[Mention]:
    """With each file where it is first included."""
    unread = dict(files)
    reading = [(first, iter(first.outline.names))] if (first := unread.pop(entry, None)) else []
    while reading:
        document, names = reading[-1]
        for name in names:
            yield Mention(document, name)
            if (path := document.includes.get(name.start)) and (inner := unread.pop(path, None)):
                reading.append((inner, iter(inner.outline.names)))
                break
        else:
            reading.pop()
