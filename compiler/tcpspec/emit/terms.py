"""Tables for a runtime that takes values from its user: what each input and event may be given."""

from collections.abc import Iterator

from tcpspec.emit.expressions import ExpressionWriter
from tcpspec.emit.folding import Facts
from tcpspec.emit.functions import string
from tcpspec.emit.names import Names
from tcpspec.emit.words import as_tuple
from tcpspec.model.expr import TRUE
from tcpspec.model.spec import STATE, Spec
from tcpspec.model.types import Enum, Type


def _type(type_: Type) -> str:
    return string(" | ".join(type_.members) if isinstance(type_, Enum) else str(type_))


def terms(spec: Spec, names: Names) -> Iterator[str]:
    facts = Facts(spec.fields[STATE].var, frozenset(range(len(spec.states))))
    write = ExpressionWriter(names, spec.segment, {}).value
    inputs = {attribute: spec.inputs[name] for name, attribute in names.inputs.items()}
    yield "# Each input's type and default, and the actions that may change it within an event."
    yield '# "*" is any action; None is any assignment, too.'
    yield "INPUT_TERMS: Final[dict[str, tuple[str, int | None, tuple[str, ...] | None]]] = {"
    for attribute, given in inputs.items():
        actions = [string(m) for name, m in names.actions.items() if name in given.changed_by]
        freely = given.follows or len(given.changed_by) > len(spec.actions) + 4
        changes = "None" if given.follows else '("*",)' if freely else as_tuple(actions)
        yield f"    {string(attribute)}: ({_type(given.type)}, {given.default}, {changes}),"
    yield "}"
    yield "INPUT_CONTRACTS: Final[dict[str, tuple[str, Callable[[Tcb, Host], bool]]]] = {"
    for attribute, given in inputs.items():
        if given.contract != TRUE:
            test = f"lambda tcb, host: {write(facts.fold(given.contract))}"
            yield f"    {string(attribute)}: ({string(given.contract_text)}, {test}),"
    yield "}"
    yield "# Each event's source, and the name, type and default of each parameter."
    yield "EVENT_TERMS: Final[dict[str, tuple[str, tuple[tuple[str, str, int | None], ...]]]] = {"
    for name, event in spec.events.items():
        parameters = [f"({string(p.name)}, {_type(p.type)}, {p.default})" for p in event.parameters]
        yield f"    {string(name)}: ({string(event.source)}, {as_tuple(parameters)}),"
    yield "}"
