"""The body of one specialised handler as Python lines."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator

from tcpspec.emit.expressions import ExpressionWriter, Level
from tcpspec.emit.names import FUNCTION_NAMES, Namer, Names
from tcpspec.emit.specialise import Build
from tcpspec.errors import printable
from tcpspec.model import statements as st
from tcpspec.model.expr import FALSE, TRUE, Const, Expr, Scope, negate, variables
from tcpspec.model.segments import has
from tcpspec.model.spec import OUTPUT, STATE, Event, Parameter, Spec
from tcpspec.model.types import BOOL, Type, zero

READS_WORTH_A_LOCAL = 4
INDENT = "    "


def string(text: str) -> str:
    """A Python literal in plain ASCII."""
    return json.dumps(text) if text.isascii() else ascii(text)


def annotation(type_: Type) -> str:
    return "bool" if type_ == BOOL else "int"


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else line for line in lines]


def parameter_names(parameters: Iterable[Parameter]) -> dict[str, str]:
    return Namer((*FUNCTION_NAMES, "is_due")).lower(parameter.name for parameter in parameters)


class FunctionWriter:
    def __init__(
        self, spec: Spec, names: Names, build: Build, event: Event, body: st.Block
    ) -> None:
        self._spec, self._names, self._event, self._body = spec, names, event, body
        self._loops = event.name == OUTPUT and build is not Build.CHECKED
        self._locals = parameter_names(event.parameters)
        self._namer = Namer((*FUNCTION_NAMES, *self._locals.values()))
        self._writer = ExpressionWriter(names, spec.segment, self._locals)
        self._changes_state = any(
            isinstance(statement, st.Assign) and statement.target.name == STATE
            for statement in st.walk(body)
        )
        self._read = Counter(
            self._writer.home(variable)
            for statement in st.walk(body)
            for operand in st.operands(statement)
            for variable in variables(operand)
            if variable.scope in (Scope.FIELD, Scope.SEGMENT)
        )

    def lines(self) -> list[str]:
        loads = []
        for home, count in self._read.items():
            if count >= READS_WORTH_A_LOCAL:
                self._locals[home] = self._namer.fresh(home.removeprefix("tcb."))
                loads.append(f"{self._locals[home]} = {home}")
        body = list(self._block(self._body))
        if self._loops and body and not self._changes_state:
            body = ["while True:", *indented([*body, "return"])]
        elif self._event.name == OUTPUT and not self._loops:
            body.append("return None")
        elif body and body[-1] == "return" and len(body) > 1:
            body.pop()
        return loads + body

    def _block(self, block: st.Block) -> Iterator[str]:
        for statement in block:
            match statement:
                case st.Assign():
                    yield self._assign(statement)
                case st.If():
                    yield from self._if(statement, "if")
                case st.Section(label, body, span):
                    if len(body) > 1 or not isinstance(body[0], st.Effect):
                        yield printable(f"# {label} ({span})")
                    yield from self._block(body)
                case st.Effect():
                    yield self._effect(statement)
                case st.Return():
                    yield self._return(statement)
                case st.Fired(rule, span):
                    yield f"host.rule({string(rule)}, {string(span.file.name)}, {span.line})"
                case st.Require(condition, name, clause, span):
                    yield f"if {self._writer.test(negate(condition))}:"
                    yield f"{INDENT}host.unmet({', '.join(map(string, (name, clause, str(span))))})"

    def _assign(self, statement: st.Assign) -> str:
        home, value = self._writer.home(statement.target), self._writer.value(statement.value)
        if statement.target.scope is Scope.LOCAL:
            if home not in self._locals:
                self._locals[home] = self._namer.fresh(home.partition("#")[0].lower())
            return f"{self._locals[home]} = {value}"
        if home in self._locals:
            return f"{home} = {self._locals[home]} = {value}"
        return f"{home} = {value}"

    def _if(self, statement: st.If, word: str) -> Iterator[str]:
        yield f"{word} {self._writer.test(statement.condition)}:"
        yield from indented(self._block(statement.then))
        match statement.otherwise:
            case (st.If() as chained,):
                yield from self._if(chained, "elif")
            case (_, *_):
                yield "else:"
                yield from indented(self._block(statement.otherwise))

    def _return(self, statement: st.Return) -> str:
        if self._loops:
            return "return OUTPUT[tcb.state](tcb, host)" if self._changes_state else "continue"
        return "return" if statement.reply is None else f"return {string(statement.reply)}"

    def _effect(self, effect: st.Effect) -> str:
        if effect.name == st.SEND:
            return f"host.send({', '.join(self._send_arguments(dict(effect.arguments)))})"
        if effect.name == st.SIGNAL:
            return f"host.signal({string(effect.text or '')})"
        method = self._names.actions.get(effect.name, effect.name)
        if effect.name in (st.START, st.STOP):
            method = f"{effect.name}_{self._names.timers[effect.text or '']}"
        return f"host.{method}({', '.join(self._writer.value(v) for _, v in effect.arguments)})"

    def _send_arguments(self, slots: dict[str, Expr]) -> Iterator[str]:
        write = self._writer
        flags = [
            constant if test == TRUE else f"({constant} if {write.test(test, Level.OR)} else 0)"
            for flag, constant in self._names.flags.items()
            if (test := slots[has(flag)]) != FALSE
        ]
        if flags:
            yield f"ctl={' | '.join(flags)}"
        for name, keyword in self._names.segment.items():
            field, value = self._spec.segment.fields[name], slots[name]
            present = slots[has(name)] if field.optional else TRUE
            blank = (
                not field.optional and isinstance(value, Const) and value.value == zero(field.type)
            )
            if present == TRUE and not blank:
                yield f"{keyword}={write.value(value)}"
            elif not isinstance(present, Const):
                test_text = write.test(present, Level.OR)
                yield f"{keyword}={write.value(value, Level.OR)} if {test_text} else None"
