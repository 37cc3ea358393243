"""The differences between two specs, as text."""

import textwrap
from collections.abc import Iterator

from tcpspec.errors import printable
from tcpspec.model import statements as st
from tcpspec.model.differences import Case, Comparison, Difference
from tcpspec.model.expr import Scope
from tcpspec.model.ladder import invocation
from tcpspec.model.outcome import Happening
from tcpspec.model.spec import OUTPUT, STATE, Spec
from tcpspec.model.trace import Move
from tcpspec.model.types import show
from tcpspec.render.values import changed_fields, input_change

WIDTH = 100


def comparison_text(specs: tuple[Spec, Spec], comparison: Comparison) -> str:
    names = [spec.name for spec in specs]
    if names[0] == names[1]:
        names = [f"{names[0]} (first)", f"{names[1]} (second)"]
    lines = [line for text in comparison.declarations for line in _wrapped("", text)]
    for difference in comparison.differences:
        lines += ["", *_difference(specs, names, difference)]
    count = sum(1 for difference in comparison.differences if difference.cases)
    if comparison.exit_status == 0:
        verdict = "are equivalent: in every state, each event does the same in both (proved)"
    elif comparison.exit_status == 3:
        verdict = "may differ: Z3 ran out of time or memory"
    else:
        verdict = f"differ in {count} pair{'s' * (count != 1)} of state and event"
        verdict += ", and in what they declare" * bool(comparison.declarations)
    lines += ["", f"{names[0]} and {names[1]} {verdict}"]
    return "\n".join(map(printable, lines)).lstrip("\n")


def _wrapped(label: str, text: str) -> list[str]:
    indent = " " * len(label) or "    "
    return textwrap.wrap(
        label + text,
        WIDTH,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _difference(
    specs: tuple[Spec, Spec], names: list[str], difference: Difference
) -> Iterator[str]:
    yield f"{difference.state} on {difference.event}"
    if difference.cases is None:
        yield "  unknown: Z3 ran out of time or memory"
        return
    pad = max(len("given"), *map(len, names)) + 1
    for label, text in _given(specs, difference.event, difference.cases):
        yield from _wrapped(f"  {label + ':':{pad}} ", text)
    deeds = [
        _deeds(spec, difference.event, case)
        for spec, case in zip(specs, difference.cases, strict=True)
    ]
    only_the_order = sorted(deeds[0]) == sorted(deeds[1])
    for name, case, own, other in zip(names, difference.cases, deeds, reversed(deeds), strict=True):
        text = "; ".join(
            deed for deed in own if only_the_order or own.count(deed) != other.count(deed)
        )
        fired = (
            {f.rule: f"{f.rule} ({f.file}:{f.line})" for f in case.outcome.fired}
            if case.outcome
            else {}
        )
        text = text or ("does not" if own else "does nothing")
        yield from _wrapped(
            f"  {name + ':':{pad}} ", text + "".join(f", in {f}" for f in list(fired.values())[-1:])
        )


def _given(
    specs: tuple[Spec, Spec], event: str, cases: tuple[Case, Case]
) -> Iterator[tuple[str, str]]:
    """From the spec that has more fields: the other's are mostly among them."""
    spec, case = max(zip(specs, cases, strict=True), key=lambda side: len(side[0].fields))
    given = case.given
    usual = {**spec.initial, STATE: given[Scope.FIELD][STATE]}
    yield "given", changed_fields(spec, given[Scope.FIELD], usual, ghosts=False)
    inputs = [
        f"{name}={show(value, spec.inputs[name].type)}"
        for name, value in given[Scope.INPUT].items()
        if value != spec.inputs[name].examples[0]
    ]
    if inputs:
        yield "inputs", " ".join(inputs)
    for change in case.outcome.changes if case.outcome else ():
        yield "inputs", input_change(spec, *change)
    if given[Scope.SEGMENT]:
        yield "on", spec.segment.notation(given[Scope.SEGMENT], whole=True)
    elif given[Scope.PARAMETER]:
        yield "on", invocation(spec, Move(0, event, given[Scope.PARAMETER]))


def _deeds(spec: Spec, event: str, case: Case) -> list[str]:
    if case.outcome is None:
        return ["cannot happen"]
    before = case.given[Scope.FIELD]
    changes = [
        f"{'goto' if name == STATE else name + ' <-'} {show(value, spec.fields[name].type)}"
        for name, value in case.outcome.fields.items()
        if value != before[name] and not spec.fields[name].ghost
    ]
    return [*(_effect(spec, event, effect) for effect in case.outcome.effects), *changes]


def _effect(spec: Spec, event: str, effect: Happening) -> str:
    if effect.name == st.SEND:
        fields = spec.segment.fields
        local = [
            f" {n}={v}"
            for n, v in effect.arguments.items()
            if n in fields and fields[n].local and v
        ]
        return f"send {spec.segment.notation(effect.arguments, whole=True)}{''.join(local)}"
    if effect.name == st.RETURN and event == OUTPUT:
        return "an output rule fires"
    if effect.name in (st.SIGNAL, st.RETURN):
        return f'{effect.name} "{effect.text}"'
    arguments = ", ".join(map(str, effect.arguments.values()))
    return " ".join(filter(None, (effect.name, effect.text))) + (
        f"({arguments})" if arguments else ""
    )
