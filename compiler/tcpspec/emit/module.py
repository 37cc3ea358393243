"""A whole compiled module: constants, classes, and a table of handlers for each event."""

from collections.abc import Iterator, Mapping

from tcpspec.emit import codec, interface
from tcpspec.emit.expressions import ExpressionWriter
from tcpspec.emit.folding import Facts
from tcpspec.emit.functions import (
    FIRINGS,
    FunctionWriter,
    annotation,
    indented,
    output_may_move,
    parameter_names,
    string,
)
from tcpspec.emit.names import Names
from tcpspec.emit.sharing import with_sends_shared
from tcpspec.emit.specialise import Build, specialise
from tcpspec.emit.terms import terms
from tcpspec.emit.wrapping import wrap
from tcpspec.model.expr import Const
from tcpspec.model.spec import OUTPUT, STATE, Event, Spec
from tcpspec.model.types import bounds, zero

_PREAMBLE = '''"""Rules compiled by tcpspec. Do not edit: change the spec and compile it again.

Each event has a table of handlers, one for each state: `EVENT[tcb.state](tcb, host, ...)`.
After an event, or several, `OUTPUT[tcb.state](tcb, host)` sends what has become due.
It raises `Restless` if its rules do not come to rest.
The host must not call a handler from within one.
"""
'''

_RESTLESS = '''class Restless(RuntimeError):
    """One call of OUTPUT fired too many rules. The TCB is whole: another call would go on."""

    def __str__(self) -> str:
        return f"the output rule {self.args[0]} still fires after {_MAX_FIRINGS:,} firings"'''

MAX_FIRINGS = 100_000
"""More than a whole unscaled window needs, sent an octet at a time."""


def compile_spec(spec: Spec, build: Build = Build.RUNNING) -> str:
    names = Names(spec, build)
    parts = [
        [*_PREAMBLE.split("\n"), *_imports(spec), "", *_constants(spec, names)],
        _RESTLESS.split("\n"),
        interface.tcb_class(spec, names),
        interface.segment_class(spec, names),
        interface.host_class(spec, names, build),
        *(codec.codec(spec, spec.wire, names) if spec.wire else ()),
    ]
    handlers = [
        part for event in spec.events.values() for part in _handlers(spec, names, build, event)
    ]
    for code, name in names.shared.items():
        parts.append([f"def {name}(tcb: Tcb, host: Host) -> None:", *indented(code)])
    parts += handlers
    if held := spec.event_from("held"):
        parts.append(_due_test(spec, names, held))
    parts.append([*_index(spec, names), *terms(spec, names)])
    if build is Build.RUNNING:  # The others are not for people to read.
        parts = [[piece for line in part for piece in wrap(line)] for part in parts]
    return "\n\n\n".join("\n".join(part) for part in parts) + "\n"


def _imports(spec: Spec) -> list[str]:
    if spec.wire is None:
        return ["from collections.abc import Callable", "from typing import Final, Protocol"]
    return [*codec.imports(spec.wire), "from typing import Any, Final, Protocol, Self"]


def _constants(spec: Spec, names: Names) -> Iterator[str]:
    yield f"NAME: Final = {string(spec.name)}"
    yield "MASK: Final = 0xFFFF_FFFF"
    yield f"_MAX_FIRINGS: Final = {MAX_FIRINGS:_}"
    for members in names.members.values():
        yield ""
        yield from (f"{name}: Final = {index}" for index, name in enumerate(members.values()))
    yield ""
    yield from (f"{name}: Final = {1 << bit}" for bit, name in enumerate(names.flags.values()))
    yield ""
    yield f"STATES: Final = {_tuple(spec.states)}"
    yield f"FLAGS: Final = {_tuple(spec.segment.flags)}"


def _tuple(texts: tuple[str, ...]) -> str:
    return f"({', '.join(map(string, texts))}{',' if len(texts) == 1 else ''})"


def _handlers(spec: Spec, names: Names, build: Build, event: Event) -> list[list[str]]:
    """One function for each group of states that comes to the same code, and their table."""
    groups: dict[tuple[str, ...], list[str]] = {}
    whole = event.body if event.name == OUTPUT else with_sends_shared(event.body)
    for index, state in enumerate(spec.states):
        body = specialise(whole, Facts(spec.fields[STATE].var, frozenset([index])), build)
        lines = FunctionWriter(spec, names, build, event, body).lines()
        groups.setdefault(tuple(lines), []).append(state)
    parts: list[list[str]] = []
    functions: dict[str, str] = {}
    for code, states in groups.items():
        suffix = f" in {states[0]}" + (" etc" if len(states) > 1 else "")
        name = "_" + names.functions.fresh((event.name + suffix * (len(groups) > 1)).lower())
        functions |= dict.fromkeys(states, name)
        where = ", ".join(states) if len(groups) > 1 else "any state"
        header = f"def {name}{_signature(spec, names, build, event)}:"
        parts.append([header, *indented([f'"""{event.name} in {where}."""', *code])])
    rows = indented(f"{functions[state]},  # {state}" for state in spec.states)
    table = names.events[event.name]
    if not _hands_over(spec, build, event):
        return [*parts, [f"{table}: Final = (", *rows, ")"]]
    driver = "_" + names.functions.fresh("output across states")
    loop = [
        '"""Each loop returns the count of firings if the state has changed, and 0 at rest."""',
        f"{FIRINGS} = 0",
        f"while {FIRINGS} := _OUTPUT_LOOPS[tcb.state](tcb, host, {FIRINGS}):",
        *indented(["pass"]),
    ]
    return [
        *parts,
        ["_OUTPUT_LOOPS: Final = (", *rows, ")"],
        [f"def {driver}(tcb: Tcb, host: Host) -> None:", *indented(loop)],
        [f"{table}: Final = ({driver},) * len(STATES)"],
    ]


def _hands_over(spec: Spec, build: Build, event: Event) -> bool:
    return event.name == OUTPUT and build is not Build.CHECKED and output_may_move(spec)


def _signature(spec: Spec, names: Names, build: Build, event: Event) -> str:
    write = ExpressionWriter(names, spec.segment, {}).value
    python = parameter_names(event.parameters)
    parameters = ["tcb: Tcb", "host: Host", *(["seg: Segment"] if event.has_segment else [])]
    for index, parameter in enumerate(event.parameters):
        text = f"{python[parameter.name]}: {annotation(parameter.type)}"
        if all(later.default is not None for later in event.parameters[index:]):
            text += f" = {write(Const(parameter.default or 0, parameter.type))}"
        parameters.append(text)
    result = "str" if event.source == "user" else "None"
    if event.name == OUTPUT and build is Build.CHECKED:
        result = "str | None"
    elif _hands_over(spec, build, event):
        parameters, result = [*parameters, f"{FIRINGS}: int"], "int"
    return f"({', '.join(parameters)}) -> {result}"


def _due_test(spec: Spec, names: Names, held: Event) -> list[str]:
    facts = Facts(spec.fields[STATE].var, frozenset(range(len(spec.states))))
    test = ExpressionWriter(names, spec.segment, {}).value(facts.fold(held.guard))
    words = f'"""Whether to present a held segment to {held.name} now, and then forget it."""'
    return ["def is_due(tcb: Tcb, seg: Segment) -> bool:", *indented([words, f"return {test}"])]


def _index(spec: Spec, names: Names) -> Iterator[str]:
    yield "# The spec's names, and what they are called here."
    yield "EVENTS: Final = {"
    yield from indented(f"{string(name)}: {names.events[name]}," for name in spec.events)
    yield "}"
    yield from _table("FIELDS", names.fields)
    yield from _table("SEGMENT_FIELDS", names.segment)
    yield from _table("INPUTS", names.inputs)
    yield from _table("ACTIONS", names.actions)
    yield from _table("TIMERS", names.timers)
    yield "# For a host that has no values of its own, by their names here."
    inputs = {attribute: spec.inputs[name] for name, attribute in names.inputs.items()}
    yield from _table("INPUT_EXAMPLES", {key: i.examples[0] for key, i in inputs.items()}, "int")
    yield from _table(
        "INPUT_MAXIMA", {key: bounds(i.type).high for key, i in inputs.items()}, "int"
    )
    parts = {attribute: spec.segment.fields[name] for name, attribute in names.segment.items()}
    blank = {key: None if part.optional else zero(part.type) for key, part in parts.items()}
    yield from _table("BLANK_SEGMENT", blank, "int | None")


def _table(name: str, entries: Mapping[str, object], type_: str = "str") -> Iterator[str]:
    yield f"{name}: Final[dict[str, {type_}]] = {{"
    for key, value in entries.items():
        yield f"    {string(key)}: {string(value) if isinstance(value, str) else value},"
    yield "}"
