"""The compiler's front end, run on the editor's texts."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tcpspec.errors import SpecError, UsageError
from tcpspec.lsp.marks import Mark, mark_of
from tcpspec.model.build import build_program
from tcpspec.model.final import FinalForms
from tcpspec.syntax.includes import read_program


@dataclass(frozen=True)
class Analysis:
    marks: tuple[Mark, ...]
    forms: FinalForms | None = None
    current: bool = False
    """Whether the forms are of these very texts."""

    @property
    def compiles(self) -> bool:
        return all(mark.severity != "error" for mark in self.marks)


def analyse(entry: Path, texts: Mapping[Path, str], earlier: FinalForms | None) -> Analysis:
    forms = None
    try:
        program = read_program(entry, texts)
        forms = FinalForms(program)
        marks = tuple(map(mark_of, build_program(entry.name, program, None).warnings))
    except SpecError as error:
        marks = tuple(map(mark_of, error.diagnostics))
    except UsageError as error:
        first_line = texts.get(entry, "").partition("\n")[0]
        marks = (Mark(entry, 0, len(first_line), str(error)),)
    if forms:
        return Analysis(marks, forms, current=True)
    return Analysis(marks, earlier or _of_sound_files(entry, texts, {mark.path for mark in marks}))


def _of_sound_files(entry: Path, texts: Mapping[Path, str], broken: set[Path]) -> FinalForms | None:
    """The forms that are left when only the includes of the broken files count."""
    includes = {
        path: "\n".join(re.findall(r'^\s*include\s*"[^"\n]*"', texts.get(path, ""), re.MULTILINE))
        for path in broken
    }
    with suppress(UsageError):
        return FinalForms(read_program(entry, {**texts, **includes}))
    return None
