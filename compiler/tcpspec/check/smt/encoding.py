"""Symbolic execution: an event, from arbitrary values, as terms."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from tcpspec.check.smt.anchors import Key
from tcpspec.check.smt.inputs import Inputs
from tcpspec.check.smt.terms import ZERO, Formula, Sum, Term, Terms
from tcpspec.model import statements as st
from tcpspec.model.contracts import Contracts
from tcpspec.model.expr import Compare, Const, Each, Expr, Member, Op, Scope, Var
from tcpspec.model.spec import STATE, Event, Spec
from tcpspec.model.types import BOOL, INTEGER, SEQ, Enum, Int, Type, Value, bounds, zero
from tcpspec.source import Span

Store = Mapping[str, Term]
Frame = Mapping[Scope, Store]
Watched = Mapping[str, Sequence[str]]
"""For each kind of effect, the inputs to record just before it."""


class Guarded(NamedTuple):
    """An effect that happens if `guard` holds."""

    guard: Formula
    name: str
    text: str | None
    arguments: Store
    span: Span
    inputs: Store
    """Just before it; only those that a property reads there."""


class Goto(NamedTuple):
    guard: Formula
    target: int
    rule: str
    statement: st.Assign


@dataclass
class Execution:
    inputs: Inputs
    fields: dict[str, Term] = field(default_factory=dict)
    effects: list[Guarded] = field(default_factory=list)
    requirements: list[tuple[st.Require, Formula]] = field(default_factory=list)
    branches: list[tuple[st.If, bool, Formula]] = field(default_factory=list)
    """Each way of each `if`, with the condition for taking it."""
    gotos: list[Goto] = field(default_factory=list)
    fired: list[tuple[str, Formula]] = field(default_factory=list)
    endings: list[Formula] = field(default_factory=list)
    """The condition for each way out of the event. Just one of them holds."""


def constant(value: Value, type_: Type) -> Term:
    return bool(value) if type_ == BOOL else Sum(value)


class Encoder:
    def __init__(self, spec: Spec, anchors: Mapping[Key, Key], terms: Terms | None = None) -> None:
        self.spec = spec
        self.terms = terms or Terms()
        self.contracts = Contracts(spec)
        self._anchors = anchors
        self._anchor_values: dict[Key, Sum] = {}

    def _fresh(self, key: Key, type_: Type) -> Term:
        if type_ == BOOL:
            return self.terms.fresh_bool()
        if type_ != SEQ or key not in self._anchors:
            return self.terms.fresh_int(bounds(type_))
        anchor = self._anchors[key]
        if anchor not in self._anchor_values:
            self._anchor_values[anchor] = self.terms.fresh_int(bounds(SEQ))
        offset = ZERO if key == anchor else self.terms.fresh_int(bounds(SEQ))
        return self._anchor_values[anchor].plus(offset)

    def fresh_fields(
        self, end: int = 0, state: int | range | None = None, unbounded: Collection[str] = ()
    ) -> dict[str, Term]:
        """An arbitrary endpoint. Call it once for each end: an anchor has one value."""
        fields = {
            name: self._fresh(Key(end, Scope.FIELD, name), INTEGER if name in unbounded else f.type)
            for name, f in self.spec.fields.items()
        }
        if isinstance(state, range):
            return fields | {STATE: self.terms.fresh_int(Int(state[0], state[-1]))}
        return fields if state is None else fields | {STATE: Sum(state)}

    def fresh_segment(self, receiver: int = 0, unbounded: Collection[str] = ()) -> dict[str, Term]:
        format_ = self.spec.segment
        slots = {
            name: self._fresh(
                Key(receiver, Scope.SEGMENT, name), INTEGER if f"SEG.{name}" in unbounded else type_
            )
            for name, type_ in format_.slots.items()
        }
        for name, part in format_.fields.items():
            if part.optional and part.presence:
                blank = constant(zero(part.type), part.type)
                slots[name] = self.terms.choose(
                    cast(Formula, slots[part.presence]), slots[name], blank
                )
        return slots

    def fresh_input(self, name: str) -> Term:
        return self._fresh(Key(0, Scope.INPUT, name), self.spec.inputs[name].type)

    def fresh_frame(
        self, event: Event, fields: Store, unbounded: Collection[str] = ()
    ) -> dict[Scope, Store]:
        """The fields, and arbitrary values for all else that the event can read."""
        return {
            Scope.FIELD: fields,
            Scope.SEGMENT: self.fresh_segment(0, unbounded) if event.has_segment else {},
            Scope.PARAMETER: {
                p.name: self._fresh(Key(0, Scope.PARAMETER, p.name), p.type)
                for p in event.parameters
            },
            Scope.INPUT: {name: self.fresh_input(name) for name in self.spec.inputs},
        }

    def can_occur(self, event: Event, frame: Frame) -> Formula:
        """The event's guard, and the inputs' contracts at its start."""
        conditions = [event.guard, *(given.contract for given in self.spec.inputs.values())]
        return self.terms.all_of(self.formula(condition, frame) for condition in conditions)

    def same(self, left: Term, right: Term, type_: Type) -> Formula:
        if isinstance(left, Sum) and isinstance(right, Sum):
            if type_ == SEQ:
                return self.terms.congruent(left, right)
            if isinstance(type_, Enum) and not (left.atoms and right.atoms):
                subject, member = (left, right) if left.atoms else (right, left)
                return self.terms.member(subject, frozenset([member.constant]))
        return self.terms.equal(left, right)

    def formula(self, expr: Expr, frame: Frame, effects: Sequence[Guarded] = ()) -> Formula:
        return cast(Formula, self.value(expr, frame, effects))

    def value(self, expr: Expr, frame: Frame, effects: Sequence[Guarded] = ()) -> Term:
        match expr:
            case Var():
                return frame[expr.scope][expr.name]
            case Const():
                return constant(expr.value, expr.type)
            case Op() if expr.type == BOOL or expr.name == "if":
                return self._logic(expr, frame, effects)
            case Op():
                return self._arithmetic(
                    expr, [self.value(x, frame, effects) for x in expr.operands]
                )
            case Compare():
                return self._chain(expr, [self.value(x, frame, effects) for x in expr.operands])
            case Member():
                return self.terms.member(
                    cast(Sum, self.value(expr.subject, frame, effects)), expr.members
                )
        return self._each(expr, frame, effects)

    def _logic(self, op: Op, frame: Frame, effects: Sequence[Guarded]) -> Term:
        terms = self.terms
        operands = (self.formula(operand, frame, effects) for operand in op.operands)
        if op.name in ("and", "or"):
            return terms.all_of(operands) if op.name == "and" else terms.any_of(operands)
        first = next(operands)
        if op.name == "not":
            return terms.negate(first)
        if op.name == "implies":
            return True if first is False else terms.implies(first, next(operands))
        return terms.choose(first, next(operands), next(operands))

    def _arithmetic(self, op: Op, operands: list[Term]) -> Sum:
        terms = self.terms
        if op.name == "one_if":
            return terms.pick(cast(Formula, operands[0]), Sum(1), ZERO)
        left, right = cast(list[Sum], operands)
        match op.name:
            case "+" | "forward":
                return left.plus(right)
            case "-" | "back":
                return left.minus(right)
            case "distance":
                return terms.wrap(left.minus(right))
            case "*":
                return right.times(left.constant) if right.atoms else left.times(right.constant)
            case "/":
                return terms.divide(left, right.constant)
            case "%":
                return terms.wrap(left, right.constant)
            case "min":
                return terms.least(left, right)
            case "max":
                return terms.greatest(left, right)
        return self._shift(op, left, right)

    def _shift(self, op: Op, value: Sum, amount: Sum) -> Sum:
        def by(bits: int) -> Sum:
            return (
                value.times(1 << bits) if op.name == "<<" else self.terms.divide(value, 1 << bits)
            )

        declared = bounds(op.operands[1].type)
        result = by(declared.low or 0)
        for bits in range((declared.low or 0) + 1, (declared.high or 0) + 1):
            result = self.terms.pick(self.terms.at_most(Sum(bits), amount), by(bits), result)
        if (fits := self.terms.within(amount, declared)) is True:
            return result
        # The amount may have left its range, and then nothing is known of the result.
        return self.terms.pick(fits, result, self.terms.fresh_int(INTEGER))

    def _chain(self, chain: Compare, operands: list[Term]) -> Formula:
        terms, links = self.terms, []
        for relation, left, right in zip(chain.relations, operands, operands[1:], strict=False):
            if relation in ("==", "!="):
                same = self.same(left, right, chain.operands[0].type)
                links.append(same if relation == "==" else terms.negate(same))
            else:
                order = terms.less if relation == "<" else terms.at_most
                links.append(order(cast(Sum, left), cast(Sum, right)))
        return terms.all_of(links)

    def _each(self, each: Each, frame: Frame, effects: Sequence[Guarded]) -> Formula:
        terms = self.terms

        def holds_of(effect: Guarded) -> Formula:
            there = {**frame, Scope.EFFECT: effect.arguments, Scope.INPUT_THEN: effect.inputs}
            return self.formula(each.body, there, effects)

        cases = [
            (effect.guard, holds_of(effect))
            for effect in effects
            if effect.name == each.effect and each.text in (None, effect.text)
        ]
        if each.every:
            return terms.all_of(terms.implies(*case) for case in cases)
        return terms.any_of(terms.all_of(case) for case in cases)

    def run(self, event: Event, frame: Frame, watched: Watched | None = None) -> Execution:
        return _Run(self, frame, watched or {}).execute(event.body)


class _Path(NamedTuple):
    condition: Formula
    fields: dict[str, Term]
    locals: dict[str, Term]


class _Run:
    def __init__(self, encoder: Encoder, frame: Frame, watched: Watched) -> None:
        self.encoder, self.terms, self.watched = encoder, encoder.terms, watched
        self.inputs = Inputs(encoder, frame[Scope.INPUT])
        self.frame = {**frame, Scope.INPUT: self.inputs}
        self.execution = Execution(self.inputs)
        self.exits: list[_Path] = []
        self.rule = ""

    def execute(self, body: st.Block) -> Execution:
        last = self._block(body, _Path(True, dict(self.frame[Scope.FIELD]), {})) or self.exits.pop()
        fields = last.fields
        for path in reversed(self.exits):
            fields = self._merge(path.condition, path.fields, fields)
        self.execution.fields = fields
        self.execution.endings = [path.condition for path in (*self.exits, last)]
        return self.execution

    def _merge(self, condition: Formula, then: Store, otherwise: Store) -> dict[str, Term]:
        return {
            name: value
            if value == otherwise[name]
            else self.terms.choose(condition, value, otherwise[name])
            for name, value in then.items()
            if name in otherwise
        }

    def _block(self, block: st.Block, path: _Path) -> _Path | None:
        """The path after the block, or None if it always returns."""
        for statement in block:
            if (after := self._statement(statement, path)) is None:
                return None
            path = after
        return path

    def _statement(self, statement: st.Statement, path: _Path) -> _Path | None:
        encoder, execution = self.encoder, self.execution
        frame = {**self.frame, Scope.FIELD: path.fields, Scope.LOCAL: path.locals}
        match statement:
            case st.Assign(target, value):
                store = path.locals if target.scope is Scope.LOCAL else path.fields
                store[target.name] = encoder.value(value, frame)
                if target.name == STATE and isinstance(value, Const):
                    execution.gotos.append(Goto(path.condition, value.value, self.rule, statement))
                self.inputs.note(statement, path.condition, path.fields)
            case st.If(condition):
                return self._if(statement, encoder.formula(condition, frame), path)
            case st.Section(body=body):
                return self._block(body, path)
            case st.Require(condition):
                met = self.terms.implies(path.condition, encoder.formula(condition, frame))
                execution.requirements.append((statement, met))
            case st.Effect(name, arguments, span, text):
                values = {key: encoder.value(value, frame) for key, value in arguments}
                then = {given: self.inputs[given] for given in self.watched.get(name, ())}
                execution.effects.append(Guarded(path.condition, name, text, values, span, then))
                self.inputs.note(statement, path.condition, path.fields)
            case st.Fired(rule):
                self.rule = rule
                execution.fired.append((rule, path.condition))
            case st.Return(reply, span):
                if reply is not None:
                    execution.effects.append(
                        Guarded(path.condition, st.RETURN, reply, {}, span, {})
                    )
                self.exits.append(path)
                return None
        return path

    def _if(self, statement: st.If, test: Formula, path: _Path) -> _Path | None:
        terms = self.terms
        ways = {True: terms.all_of((path.condition, test))}
        ways[False] = terms.all_of((path.condition, terms.negate(test)))
        self.execution.branches += [(statement, way, taken) for way, taken in ways.items()]
        if False in ways.values():
            return self._block(statement.otherwise if ways[True] is False else statement.then, path)
        exits = len(self.exits)
        then = self._block(statement.then, _Path(ways[True], dict(path.fields), dict(path.locals)))
        otherwise = self._block(statement.otherwise, _Path(ways[False], path.fields, path.locals))
        if then is None or otherwise is None:
            return then or otherwise
        condition = path.condition
        if len(self.exits) > exits:
            condition = terms.any_of((then.condition, otherwise.condition))
        fields = self._merge(test, then.fields, otherwise.fields)
        return _Path(condition, fields, self._merge(test, then.locals, otherwise.locals))
