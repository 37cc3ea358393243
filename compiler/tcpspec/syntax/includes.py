"""An entry file and all that it includes, as one list of declarations."""

import glob
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tcpspec.errors import Diagnostic, SpecError, UsageError, error_at, suggest
from tcpspec.source import SourceFile
from tcpspec.syntax.decoding import read_text
from tcpspec.syntax.parser import parse
from tcpspec.syntax.tree import Node

MAX_INCLUDE_DEPTH = 32
MAX_FILES = 1000

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the specs inside the package; a checkout has them at its root.
BUNDLED_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent.parent


def bundled_specs() -> dict[str, Path]:
    paths = [BUNDLED_ROOT / "tcp793.spec", *sorted(BUNDLED_ROOT.glob("spec/*.spec"))]
    return {path.stem: path for path in paths}


def locate(spec: str) -> Path:
    """The file that a bundled name or a path stands for."""
    bundled = bundled_specs()
    if spec in bundled:
        return bundled[spec]
    # Unlike Path's methods, these do not raise on an overlong name.
    is_folder = os.path.isdir(spec)  # noqa: PTH112
    if os.path.exists(spec) and not is_folder:  # noqa: PTH110
        return Path(spec)
    pattern = f"{glob.escape(str(Path(spec)))}{'/*' * is_folder}.spec"
    nearby = [f"did you mean `{path}`?" for path in sorted(glob.glob(pattern))]  # noqa: PTH207
    hint = nearby[0] if nearby else suggest(spec, bundled)
    problem = f"{spec} is a folder" if is_folder else f"no such file or bundled spec: {spec}"
    raise UsageError(f"{problem}; {hint or 'the bundled specs are ' + ', '.join(bundled)}")


@dataclass
class Program:
    entry: Path
    files: list[SourceFile] = field(default_factory=list)
    declarations: list[Node] = field(default_factory=list)
    bases: list[Path] = field(default_factory=list)
    """The included files that bring the states with them, down to the first bundled spec."""


def included_path(includer: Path, name: str) -> Path:
    """The file that `include "name"` stands for, with links followed."""
    return Path(os.path.realpath(bundled_specs().get(name) or includer.parent / name))


def read_program(entry: Path, texts: Mapping[Path, str] | None = None) -> Program:
    """`texts`, by resolved path, stand in for what is on the disk."""
    reader = _Reader(entry, texts or {})
    reader.read(entry, (entry.resolve(),))
    if reader.errors:
        raise SpecError(reader.errors)
    return reader.program


class _Reader:
    def __init__(self, entry: Path, texts: Mapping[Path, str]) -> None:
        self.program = Program(entry)
        self._texts = texts
        self.errors: list[Diagnostic] = []
        self._seen: set[Path] = set()

    def read(self, path: Path, chain: tuple[Path, ...]) -> None:
        self._seen.add(chain[-1])
        text = self._texts[chain[-1]] if chain[-1] in self._texts else read_text(path)
        file = SourceFile(self._shown(chain[-1]), text, chain[-1])
        self.program.files.append(file)
        for node in parse(file):
            if node.kind != "include":
                self.program.declarations.append(node)
                continue
            try:
                self._include(node[0], chain)
            except SpecError as error:
                self.errors += error.diagnostics
            except UsageError as error:
                self.errors.append(Diagnostic(str(error), node[0].span))

    def _include(self, name: Node, chain: tuple[Path, ...]) -> None:
        bundled = bundled_specs()
        path = included_path(chain[-1], name.text)
        # Checked after following links, so that no message or page quotes some other file.
        if path.suffix != ".spec":
            hint = suggest(name.text, bundled)
            raise error_at(name.span, "only a .spec file or a bundled spec can be included", hint)
        if path not in self._texts and not os.path.isfile(path):  # noqa: PTH113 (as in `locate`)
            raise error_at(name.span, f"no such file: {name.text}")
        if path in chain:
            cycle = " -> ".join(link.name for link in (*chain[chain.index(path) :], path))
            raise error_at(name.span, f"include cycle: {cycle}")
        if len(chain) >= MAX_INCLUDE_DEPTH:
            raise error_at(name.span, f"includes are nested more than {MAX_INCLUDE_DEPTH} deep")
        if len(self._seen) >= MAX_FILES:
            raise error_at(name.span, f"a spec may have at most {MAX_FILES} files")
        if path not in self._seen:
            first = len(self.program.declarations)
            self.read(path, (*chain, path))
            brings_states = any(node.kind == "states" for node in self.program.declarations[first:])
            if (brings_states or path in bundled.values()) and not set(chain) & {*bundled.values()}:
                self.program.bases.append(path)

    def _shown(self, path: Path) -> str:
        if path == BUNDLED_ROOT / "tcp793.spec" or path.is_relative_to(BUNDLED_ROOT / "spec"):
            name = path.relative_to(BUNDLED_ROOT).as_posix()
        else:
            name = Path(os.path.relpath(path, self.program.entry.resolve().parent)).as_posix()
        taken = {file.name for file in self.program.files}
        return f"{name} ({len(taken) + 1})" if name in taken else name
