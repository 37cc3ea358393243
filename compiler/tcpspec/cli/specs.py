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


def cache_folder(no_cache: bool = False) -> Path | None:
    from tcpspec.check.cache import user_folder

    return None if no_cache else user_folder()


def source_key(spec: Spec) -> str:
    """For an answer that quotes the spec: it holds only while not a character changes."""
    return repr([spec.name, *((file.name, str(file.path), file.text) for file in spec.files)])


def check_spec(spec: Spec, options: Options, amendments: Collection[str] | None = None) -> Report:
    """`amendments` are those that the spec was loaded with."""
    from tcpspec.check.cache import Cache
    from tcpspec.check.checker import check
    from tcpspec.cli.terminal import progress

    def key() -> str:
        asked = replace(options, only=frozenset(), jobs=None, cache=None)
        chosen = None if amendments is None else sorted(amendments)
        return f"report {asked} {sorted(options.only)} {chosen} {source_key(spec)}"

    def find() -> Report:
        with progress() as show:
            report = check(spec, checked_source(spec), options, show)
        bases = build.load_bases(str(spec.files[0].path), amendments)
        return replace(report, altered=alterations(bases, spec))

    if options.supplies.host is not None:  # What it does may depend on anything.
        return find()
    return Cache(options.cache).remember(key, find, lambda report: not report.timed_out)
