"""The body of one specialised handler as Python lines."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from textwrap import shorten

from tcpspec.emit.expressions import ExpressionWriter, Level
from tcpspec.emit.names import FUNCTION_NAMES, Namer, Names
from tcpspec.emit.sharing import assigned, is_shared, unshared
from tcpspec.emit.specialise import Build
from tcpspec.emit.wrapping import INDENT
from tcpspec.errors import printable
from tcpspec.model import statements as st
from tcpspec.model.expr import (
    FALSE,
    TRUE,
    Const,
    Expr,
    Op,
    Scope,
    Var,
    negate,
    subexpressions,
    variables,
)
from tcpspec.model.segments import has
from tcpspec.model.spec import OUTPUT, STATE, Event, Parameter, Spec
from tcpspec.model.types import BOOL, Type, zero

READS_WORTH_A_LOCAL = 2.5
OUTPUT_DISCOUNT = 8
LABEL_WIDTH = 50
FIRINGS = "firings"


def string(text: str) -> str:
    """A Python literal in plain ASCII."""
    return json.dumps(text) if text.isascii() else ascii(text)


def annotation(type_: Type) -> str:
    return "bool" if type_ == BOOL else "int"


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else line for line in lines]


def parameter_names(parameters: Iterable[Parameter]) -> dict[str, str]:
    return Namer((*FUNCTION_NAMES, "is_due")).lower(parameter.name for parameter in parameters)


def output_may_move(spec: Spec) -> bool:
    """Whether an output rule may change the state, and so hand over to another state's loop."""
    return STATE in {variable.name for variable in assigned(spec.events[OUTPUT].body)}


class FunctionWriter:
    def __init__(
        self, spec: Spec, names: Names, build: Build, event: Event, body: st.Block
    ) -> None:
        self._spec, self._names, self._build, self._event, self._body = (
            spec,
            names,
            build,
            event,
            body,
        )
        self._loops = event.name == OUTPUT and build is not Build.CHECKED
        self._locals = parameter_names(event.parameters)
        self._namer = Namer((*FUNCTION_NAMES, *self._locals.values()))
        self._writer = ExpressionWriter(names, spec.segment, self._locals)
        self._firings = self._namer.fresh(FIRINGS) if self._loops else ""
        self._entered = ""
        """The local for the state that an output loop began in, if a rule may leave it."""

    def lines(self) -> list[str]:
        loads = list(self._loads())
        if self._loops and STATE in {variable.name for variable in assigned(self._body)}:
            self._entered = self._namer.fresh("entered")
            loads.append(f"{self._entered} = tcb.state")
        body = list(self._block(self._body))
        if self._loops and output_may_move(self._spec):
            body = ["while True:", *indented([*body, "return 0"])]
        elif self._loops and body:
            loads.append(f"{self._firings} = 0")
            body = ["while True:", *indented([*body, "return"])]
        elif self._event.name == OUTPUT and not self._loops:
            body.append("return None")
        elif body and body[-1] == "return" and len(body) > 1:
            body.pop()
        return loads + body

    def _loads(self) -> Iterator[str]:
        """Locals for the fields that are read often, and for a `def` of the segment alone."""
        homes: dict[str, float] = defaultdict(float)
        defs: dict[Op, float] = defaultdict(float)
        for statement, likelihood in unshared(self._body):
            for part in (p for operand in st.operands(statement) for p in subexpressions(operand)):
                if isinstance(part, Var) and part.scope in (Scope.FIELD, Scope.SEGMENT):
                    homes[self._writer.home(part)] += likelihood
                elif isinstance(part, Op) and part.label and part.type != BOOL:
                    defs[part] += likelihood
        # Most output passes fire one rule or none, and would load what only the others read.
        worth = READS_WORTH_A_LOCAL * (OUTPUT_DISCOUNT if self._loops else 1)
        for home in (home for home, reads in homes.items() if reads >= worth):
            self._locals[home] = self._namer.fresh(home.removeprefix("tcb."))
            yield f"{self._locals[home]} = {home}"
        frequent = [part for part, reads in defs.items() if reads >= READS_WORTH_A_LOCAL]
        # A `def` comes after those that it is made of.
        for part in sorted(frequent, key=lambda p: sum(q in frequent for q in subexpressions(p))):
            if all(variable.scope is Scope.SEGMENT for variable in variables(part)):
                name = self._namer.fresh((part.label or "").lower())
                yield f"{name} = {self._writer.value(part)}"
                self._writer.hoisted[part] = name

    def _block(self, block: st.Block, returns_next: bool = False) -> Iterator[str]:
        for index, statement in enumerate(block):
            following = block[index + 1 : index + 2]
            last = (
                isinstance(following[0], st.Return) and not self._loops
                if following
                else returns_next
            )
            match statement:
                case st.Assign():
                    yield self._assign(statement)
                case st.If():
                    yield from self._if(statement, "if", last)
                case st.Section():
                    yield from self._section(statement, last)
                case st.Effect():
                    yield self._effect(statement)
                case st.Return():
                    yield from self._return(statement)
                case st.Fired(rule, span):
                    yield f"host.rule({string(rule)}, {string(span.file.name)}, {span.line})"
                case st.Require(condition, name, clause, span):
                    yield f"if {self._writer.test(negate(condition))}:"
                    yield f"{INDENT}host.unmet({', '.join(map(string, (name, clause, str(span))))})"

    def _section(self, section: st.Section, returns_next: bool) -> Iterator[str]:
        if not is_shared(section):
            if section.kind == "step" or len(section.body) > 1:
                yield printable(
                    f"# {shorten(section.label, LABEL_WIDTH, placeholder='...')} ({section.span})"
                )
            yield from self._block(section.body, returns_next)
            return
        writer = FunctionWriter(self._spec, self._names, self._build, self._event, section.body)
        lines, shared = tuple(writer._block(section.body)), self._names.shared
        if lines not in shared:
            shared[lines] = "_" + self._names.functions.fresh(f"shared {section.label.lower()}")
        yield printable(f"{shared[lines]}(tcb, host)  # {section.span}")
        for home in dict.fromkeys(map(self._writer.home, assigned(section.body))):
            if home in self._locals and not returns_next:
                yield f"{self._locals[home]} = {home}"

    def _assign(self, statement: st.Assign) -> str:
        home, value = self._writer.home(statement.target), self._writer.value(statement.value)
        if statement.target.scope is Scope.LOCAL:
            if home not in self._locals:
                # No two sends overlap, so they share their locals, which keeps the frame small.
                stem = home.partition("#")[0]
                key = stem if stem.startswith("OUT.") else home
                name = self._locals.get(key) or self._namer.fresh(stem.lower())
                self._locals[home] = self._locals[key] = name
            return f"{self._locals[home]} = {value}"
        if home in self._locals:
            return f"{home} = {self._locals[home]} = {value}"
        return f"{home} = {value}"

    def _if(self, statement: st.If, word: str, returns_next: bool) -> Iterator[str]:
        yield f"{word} {self._writer.test(statement.condition)}:"
        yield from indented(self._block(statement.then, returns_next))
        match statement.otherwise:
            case (st.If() as chained,):
                yield from self._if(chained, "elif", returns_next)
            case (_, *_):
                yield "else:"
                yield from indented(self._block(statement.otherwise, returns_next))

    def _return(self, statement: st.Return) -> Iterator[str]:
        if not self._loops:
            yield "return" if statement.reply is None else f"return {string(statement.reply)}"
            return
        rule = printable(f"{statement.reply} ({statement.span})")
        yield f"if ({self._firings} := {self._firings} + 1) > _MAX_FIRINGS:"
        yield f"{INDENT}raise Restless({string(rule)})"
        if self._entered:
            yield f"if tcb.state != {self._entered}:"
            yield f"{INDENT}return {self._firings}"
        yield "continue"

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
