"""Specs as the commands use them: loaded with their warnings shown, and compiled."""

import sys
from collections.abc import Collection
from types import ModuleType

from tcpspec.emit import Build, compile_spec
from tcpspec.model import build
from tcpspec.model.machine import load_module
from tcpspec.model.spec import Spec


def load_spec(spec: str, amendments: Collection[str] | None = None) -> Spec:
    loaded = build.load(spec, amendments)
    for warning in loaded.warnings:
        print(warning, file=sys.stderr)
    return loaded


def load_machine(spec: str, traced: bool = False) -> ModuleType:
    """The compiled rules, ready for the runtime."""
    loaded = load_spec(spec)
    return load_module(loaded.name, compile_spec(loaded, Build.TRACED if traced else Build.RUNNING))
