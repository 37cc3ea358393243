"""Traces as files, in the Informal Trace Format (ITF) of Apalache and Quint.

Each state has the fields of `A` and `B`, and the `step` that led to it. A trace is read back by
name, not by position, so that it can be replayed against any spec.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from tcpspec.errors import UsageError, printable
from tcpspec.model.outcome import Values
from tcpspec.model.runs import CRASH, END_NAMES
from tcpspec.model.spec import Spec
from tcpspec.model.trace import Trace, TraceStep
from tcpspec.model.types import BOOL, Enum, Type
from tcpspec.syntax.decoding import read_text

VERSION = 1
TRIAL_VERSION = 2
"""Adds `#meta.trial`, the plan. A reader that passed it over would replay some other run."""
MAX_BYTES = 50_000_000

Literal = int | bool | str
"""A value as saved: an enum member by its name."""
T = TypeVar("T")


@dataclass(frozen=True)
class SavedStep:
    end: int
    event: str
    arguments: Mapping[str, Literal]
    settings: Mapping[str, Literal]
    segment: Mapping[str, Literal]
    ordinal: int | None
    sent: tuple[Mapping[str, Literal], ...]
    fields: tuple[Mapping[str, Literal], Mapping[str, Literal]]


@dataclass(frozen=True)
class SavedTrace:
    spec: str
    property: str
    steps: tuple[SavedStep, ...]
    loop: int | None
    search: str | None
    plan: Mapping[str, object] | None = None


def dumps(spec: Spec, trace: Trace, name: str) -> str:
    types = {name: field.type for name, field in spec.fields.items()}
    rows = [(trace.start, None), *((step.fields, step) for step in trace.steps)]
    failure = trace.failure
    document: dict[str, object] = {
        "#meta": {
            "format": "ITF",
            "version": VERSION if trace.plan is None else TRIAL_VERSION,
            "generator": "tcpspec",
            "source": spec.name,
            "property": name,
            "description": f"{failure.clause} ({failure.place})" if failure else "",
            **({"search": trace.search} if trace.search else {}),
            **({"trial": trace.plan} if trace.plan is not None else {}),
        },
        "vars": [*END_NAMES, "step"],
        "states": [
            {
                "#meta": {"index": index},
                **{end: _map(values, types) for end, values in zip(END_NAMES, fields, strict=True)},
                "step": _step(spec, step),
            }
            for index, (fields, step) in enumerate(rows)
        ],
    }
    if trace.loop is not None:
        document["loop"] = trace.loop
    return json.dumps(document, separators=(",", ":")) + "\n"


def _step(spec: Spec, step: TraceStep | None) -> dict[str, object]:
    move, slots = step.move if step else None, spec.segment.slots
    parameters = spec.events[move.event].parameters if move and move.event != CRASH else ()
    return {
        "end": END_NAMES[move.end] if move else "",
        "event": move.event if move else "",
        "arguments": _map(move.arguments if move else {}, {p.name: p.type for p in parameters}),
        "settings": _map(
            move.settings if move else {}, {n: i.type for n, i in spec.inputs.items()}
        ),
        "segment": _map(move.segment or {} if move else {}, slots),
        "ordinal": _integer(-1 if step is None or step.ordinal is None else step.ordinal),
        "sent": [_map(segment, slots) for segment in step.sent] if step else [],
        "rules": [f"{f.rule} {f.file}:{f.line}" for f in step.fired] if step else [],
        "reply": step.reply or "" if step else "",
        "signals": list(step.signals) if step else [],
    }


def _integer(value: int) -> dict[str, str]:
    return {"#bigint": str(value)}


def _map(values: Values, types: Mapping[str, Type]) -> dict[str, object]:
    def encode(value: int, type_: Type) -> object:
        if isinstance(type_, Enum):
            return type_.members[value]
        return bool(value) if type_ == BOOL else _integer(value)

    return {"#map": [[name, encode(value, types[name])] for name, value in values.items()]}


def load(path: Path) -> SavedTrace:
    try:
        document = json.loads(read_text(path, MAX_BYTES))
    except json.JSONDecodeError as error:
        raise UsageError(f"{path}:{error.lineno}:{error.colno}: not JSON: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise UsageError(
            f"{path} is not a trace: it is nested too deeply, or has a huge number"
        ) from error
    where = "#meta"
    try:
        meta = _get(document, "#meta", dict)
        if meta.get("generator") != "tcpspec":
            raise UsageError(f"{path} is not a trace saved by `tcpspec check --traces`")
        if (version := _get(meta, "version", int)) not in (VERSION, TRIAL_VERSION):
            known = f"{VERSION} and {TRIAL_VERSION}"
            raise UsageError(f"{path} has format version {version}; this tcpspec reads {known}")
        plan = _get(meta, "trial", dict) if version == TRIAL_VERSION else None
        source, name = _get(meta, "source", str), _get(meta, "property", str)
        search = _get(meta, "search", str) if "search" in meta else None
        steps = []
        for index, state in enumerate(_get(document, "states", list)[1:], 1):
            where = f"state {index}"
            steps.append(_saved_step(state))
        where = "loop"
        loop = _get(document, "loop", int) if document.get("loop") is not None else None
        if loop is not None and not 0 <= loop <= len(steps):
            raise ValueError("it is not the index of a state")
    except ValueError as error:
        raise UsageError(
            f"{path} is not a whole trace: in {where}, {printable(str(error))}"
        ) from error
    return SavedTrace(source, name, tuple(steps), loop, search, plan)


def _get(record: object, key: str, kind: type[T]) -> T:
    if not isinstance(record, dict) or not isinstance(value := record.get(key), kind):
        raise ValueError(f"`{key}` is missing, or is not of type {kind.__name__}")
    return value


def _saved_step(state: object) -> SavedStep:
    step = _get(state, "step", dict)
    if (end := _get(step, "end", str)) not in END_NAMES:
        raise ValueError("`end` is neither A nor B")
    if not isinstance(ordinal := _literal(step.get("ordinal")), int):
        raise ValueError("`ordinal` is not a number")
    arguments, settings, segment = (
        _unmap(step.get(k)) for k in ("arguments", "settings", "segment")
    )
    return SavedStep(
        END_NAMES.index(end),
        _get(step, "event", str),
        arguments,
        settings,
        segment,
        None if ordinal < 0 else ordinal,
        tuple(map(_unmap, _get(step, "sent", list))),
        (_unmap(_get(state, "A", dict)), _unmap(_get(state, "B", dict))),
    )


def _unmap(value: object) -> dict[str, Literal]:
    pairs = _get(value, "#map", list)
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise ValueError("a `#map` has something other than pairs")
    return {str(key): _literal(item) for key, item in pairs}


def _literal(value: Any) -> Literal:
    return value if isinstance(value, int | str) else int(_get(value, "#bigint", str))
