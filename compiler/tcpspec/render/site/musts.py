"""The table of an RFC's requirements, from a `musts.toml` beside one of the spec's files."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from tcpspec.errors import UsageError, printable
from tcpspec.model.spec import Spec

FILE_NAME = "musts.toml"
_LISTS = ("properties", "rules", "scenarios", "tests")
_TEXTS = ("summary", "not_applicable")


@dataclass(frozen=True)
class Must:
    label: str
    summary: str
    not_applicable: str
    """Why not; empty if it applies."""
    evidence: dict[str, list[str]]
    """The names of the properties, rules, scenarios and tests that hold the spec to it."""


def read_musts(spec: Spec) -> list[Must]:
    paths = dict.fromkeys(file.path.with_name(FILE_NAME) for file in spec.files if file.path)
    tables = [(path, _read(path)) for path in paths if path.is_file()]
    return [_must(path, *entry) for path, table in tables for entry in table.items()]


def _read(path: Path) -> dict[str, object]:
    try:
        return tomllib.loads(path.read_text("utf-8"))
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise UsageError(printable(f"cannot read {path}: {error}")) from error


def _must(path: Path, label: str, table: object) -> Must:
    def mistake(what: str) -> UsageError:
        return UsageError(printable(f"{path}: [{label}] {what}"))

    if not isinstance(table, dict) or "summary" not in table:
        raise mistake("must be a table with a `summary`")
    for key, value in table.items():
        if key not in _LISTS + _TEXTS:
            raise mistake(f"has the unknown key `{key}`; use {', '.join(_TEXTS + _LISTS)}")
        if key in _TEXTS and not isinstance(value, str):
            raise mistake(f"needs a string for `{key}`")
        if key in _LISTS and not (type(value) is list and all(type(v) is str for v in value)):
            raise mistake(f"needs a list of strings for `{key}`")
    evidence = {key: table.get(key, []) for key in _LISTS}
    return Must(label, table["summary"], table.get("not_applicable", ""), evidence)
