"""The classes of a compiled module: the TCB, and what it needs of a segment and of its host."""

import textwrap
from collections.abc import Iterable, Iterator

from tcpspec.emit.expressions import ExpressionWriter
from tcpspec.emit.functions import annotation, indented, parameter_names
from tcpspec.emit.names import Names
from tcpspec.emit.specialise import Build
from tcpspec.errors import printable
from tcpspec.model.expr import Const
from tcpspec.model.spec import Spec
from tcpspec.model.types import zero


def comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(printable(text), 92)]


def tcb_class(spec: Spec, names: Names) -> list[str]:
    write = ExpressionWriter(names, spec.segment, {}).value
    body = ['"""All that the rules remember of one connection."""', "", "__slots__ = ("]
    body += [*indented(f'"{attribute}",' for attribute in sorted(names.fields.values())), ")", ""]
    body.append("def __init__(self) -> None:")
    for name, attribute in names.fields.items():
        field = spec.fields[name]
        value = write(Const(field.initial, field.type))
        note = printable(f"{name}: {field.type} ({field.span})")
        body += indented([f"self.{attribute}: {annotation(field.type)} = {value}  # {note}"])
    return ["class Tcb:", *indented(body)]


def segment_class(spec: Spec, names: Names) -> list[str]:
    body = ['"""An arriving segment. `ctl` holds the flags, and an absent option is None."""', ""]
    body.append("ctl: int")
    for name, attribute in names.segment.items():
        field = spec.segment.fields[name]
        if not field.local:
            type_ = annotation(field.type) + (" | None" if field.optional else "")
            body += [*comment(field.span.comment), f"{attribute}: {type_}"]
    return ["class Segment(Protocol):", *indented(body)]


def host_class(spec: Spec, names: Names, build: Build) -> list[str]:
    body = ['"""The inputs that the rules read and the actions that they ask for."""']
    for name, attribute in names.inputs.items():
        given = spec.inputs[name]
        where = f", where {given.contract_text}" if given.contract_text else ""
        body += ["", *comment(f"{name}: {given.type}{where}. {given.span.comment}"), "@property"]
        body.append(f"def {attribute}(self) -> {annotation(given.type)}: ...")
    body += ["", *_method("send", ["*", "ctl: int = 0", *_send_parameters(spec, names)])]
    body += _method("signal", ["text: str"])
    if spec.event_from("held"):
        body += _method("hold", [])
    for stem in names.timers.values():
        body += [*_method(f"start_{stem}", ["milliseconds: int"]), *_method(f"stop_{stem}", [])]
    if build is not Build.RUNNING:
        body += _method("rule", ["name: str", "file: str", "line: int"])
    if build is Build.CHECKED:
        body += _method("unmet", ["name: str", "clause: str", "place: str"])
    for name, method in names.actions.items():
        action = spec.actions[name]
        python = parameter_names(action.parameters)
        parameters = [f"{python[p.name]}: {annotation(p.type)}" for p in action.parameters]
        body += ["", *comment(action.span.comment), *_method(method, parameters)]
    return ["class Host(Protocol):", *indented(body)]


def _send_parameters(spec: Spec, names: Names) -> Iterator[str]:
    for name, keyword in names.segment.items():
        field = spec.segment.fields[name]
        default = " | None = None" if field.optional else f" = {zero(field.type)}"
        yield f"{keyword}: {annotation(field.type)}{default}"


def _method(name: str, parameters: Iterable[str]) -> list[str]:
    listed = ["self", *parameters]
    if "*" not in listed:
        return [f"def {name}({', '.join([*listed, '/'])}) -> None: ..."]
    return [f"def {name}(", *indented(f"{part}," for part in listed), ") -> None: ..."]
