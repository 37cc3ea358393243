"""Specs as the commands use them: loaded with their warnings shown, compiled, and checked."""

from __future__ import annotations

import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from tcpspec.emit import Build, compile_spec
from tcpspec.model import build
from tcpspec.model.alterations import alterations
from tcpspec.model.machine import load_module
from tcpspec.model.results import Report
from tcpspec.model.spec import Spec

if TYPE_CHECKING:
    from tcpspec.check.checker import Options


def load_spec(spec: str, amendments: Collection[str] | None = None) -> Spec:
    loaded = build.load(spec, amendments)
    _note_namesake(spec)
    for warning in loaded.warnings:
        print(warning, file=sys.stderr)
    return loaded


def _note_namesake(spec: str) -> None:
    """Whoever edits a copy of a bundled spec must not take the original's verdict for theirs."""
    bundled, copy = build.bundled_specs().get(spec), Path(f"{spec}.spec")
    if bundled and copy.is_file() and not copy.samefile(bundled):
        print(f"note: this is the bundled {spec}; for the file here, say {copy}", file=sys.stderr)


def load_machine(spec: str, traced: bool = False) -> ModuleType:
    """The compiled rules, ready for the runtime."""
    return machine_of(load_spec(spec), traced)


def machine_of(spec: Spec, traced: bool = False) -> ModuleType:
    return load_module(spec.name, compile_spec(spec, Build.TRACED if traced else Build.RUNNING))


def checked_source(spec: Spec) -> str:
    """The compiled rules with their ghosts and checks, which the checker runs."""
    return compile_spec(spec, Build.CHECKED)


def check_spec(
    spec: Spec, options: Options | None = None, amendments: Collection[str] | None = None
) -> Report:
    """`amendments` are those that the spec was loaded with."""
    from tcpspec.check.checker import check
    from tcpspec.cli.terminal import progress

    with progress() as show:
        report = check(spec, checked_source(spec), options, show)
    bases = build.load_bases(str(spec.files[0].path), amendments)
    return replace(report, altered=alterations(bases, spec))
