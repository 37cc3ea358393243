"""Expressions: names resolved, definitions inlined, types checked."""

from collections.abc import Mapping
from dataclasses import replace

from tcpspec.errors import SpecError, error_at, suggest
from tcpspec.model import statements as st
from tcpspec.model.build import arithmetic
from tcpspec.model.build.context import MAX_NESTING, Context, Place
from tcpspec.model.build.declarations import Entry
from tcpspec.model.expr import (
    FALSE,
    TRUE,
    Const,
    Each,
    Expr,
    Member,
    Op,
    Scope,
    Var,
    all_of,
    any_of,
    implies,
    negate,
    rescope,
    subexpressions,
    variables,
)
from tcpspec.model.segments import has
from tcpspec.model.spec import STATE, Parameter, is_set, running
from tcpspec.model.types import BOOL, INTEGER, SEQ, Enum, Int, Seq, Type, Value
from tcpspec.source import Span
from tcpspec.syntax.mistakes import missing_feature
from tcpspec.syntax.tree import Node

BUILT_IN_FUNCTIONS = ("min", "max", "one_if", "old", "unchanged", "set")
SEGMENT_NAMES = ("SEG", "EARLIER", "OUT")
_EFFECT_WORDS = {"sent": st.SEND, "signalled": st.SIGNAL, "held": st.HOLD}
_DURATION = Var(Scope.EFFECT, st.DURATION, INTEGER)


def _is_the_actors(expr: Expr) -> bool:
    is_input = isinstance(expr, Var) and expr.scope in (Scope.INPUT, Scope.INPUT_THEN)
    return is_input or isinstance(expr, Each)


def _reads_an_effect(expr: Expr) -> bool:
    return any(variable.scope is Scope.EFFECT for variable in variables(expr))


class Expressions:
    def __init__(self, context: Context) -> None:
        self.context = context

    def typed(self, node: Node, place: Place, wanted: Type) -> Expr:
        return arithmetic.coerce(self.lower(node, place), wanted, node.span)

    def condition(self, node: Node, place: Place) -> Expr:
        return self.typed(node, place, BOOL)

    def constant(self, node: Node, wanted: Type) -> Value:
        value = self.typed(node, Place(), wanted)
        assert isinstance(value, Const)
        if isinstance(wanted, Int) and value.value not in wanted:
            raise error_at(node.span, f"{value.value} is outside {wanted}")
        return value.value

    def type_of(self, node: Node) -> Type:
        if node.kind == "range":
            low = self.constant(node[0], INTEGER)
            high = None if node[1].kind == "unbounded" else self.constant(node[1], INTEGER)
            if high is not None and high < low:
                raise error_at(node.span, "this range is empty")
            return Int(low, high)
        built_in: dict[str, Type] = {"bool": BOOL, "seq": SEQ, STATE: self.context.state_type}
        declared = self.context.declared.named["type"]
        if node[0].text not in declared and (missing := missing_feature(node[0].text)):
            raise error_at(node.span, *missing)
        found = self.context.lookup("type", node[0], {**declared, **built_in})
        if width := node.children[1]:
            if found != SEQ:
                raise error_at(node.span, "only `seq` takes a width")
            return Seq(self.constant(width, Int(1, arithmetic.MAX_SEQ_BITS)))
        if not isinstance(found, Entry):
            return found
        definition = found.node[1]
        if definition.kind == "enum":
            return Enum(node[0].text, tuple(member.text for member in definition.parts))
        with self.context.expanding(found, node.span):
            return self.type_of(definition)

    def parameters(self, node: Node | None) -> tuple[Parameter, ...]:
        found: dict[str, Parameter] = {}
        for parameter in node.parts if node else ():
            name, type_, default = parameter[0], self.type_of(parameter[1]), parameter.children[2]
            if name.text in found:
                raise error_at(name.span, f"`{name.text}` is declared twice")
            value = self.constant(default, type_) if default else None
            found[name.text] = Parameter(name.text, type_, value)
        return tuple(found.values())

    def arguments(
        self, name: Node, given: Node | None, parameters: tuple[Parameter, ...], place: Place
    ) -> dict[str, Expr]:
        nodes = given.parts if given else []
        if len(nodes) > len(parameters) or any(p.default is None for p in parameters[len(nodes) :]):
            wanted = ", ".join(parameter.name for parameter in parameters) or "nothing"
            raise error_at(name.span, f"`{name.text}` takes {wanted}, but is given {len(nodes)}")
        return {
            p.name: self.typed(nodes[i], place, p.type)
            if i < len(nodes)
            else Const(p.default or 0, p.type)
            for i, p in enumerate(parameters)
        }

    def lower(self, node: Node, place: Place) -> Expr:
        with self.context.nested(node.span):
            match node.kind:
                case "NUMBER":
                    return arithmetic.number(node.number)
                case "negative":
                    return arithmetic.number(-node[0].number)
                case "UPPER" | "LOWER":
                    return self._name(node, node.text, None, place)
                case "call":
                    return self._call(node, place)
                case "parenthesis":
                    return self.lower(node[0], place)
                case "sum" | "product" | "shift" | "power" | "comparison":
                    return self._arithmetic(node, place)
                case "member" | "non_member":
                    return self._member(node, place)
                case "has":
                    return self._has(node, place)
                case "running":
                    return self._running(node[0], place)
                case "conditional" | "implies" | "disjunction" | "conjunction" | "not":
                    return self._logic(node, place)
            return self._effects(node, place)

    def _logic(self, node: Node, place: Place) -> Expr:
        if node.kind == "conditional":
            branches = self.lower(node[1], place), self.lower(node[2], place)
            return arithmetic.choice(self.condition(node[0], place), *branches, node.span)
        operands = [self.condition(part, place) for part in node.parts]
        if node.kind == "implies":
            return TRUE if operands[0] == FALSE else implies(*operands)
        if node.kind == "not":
            return negate(operands[0])
        return all_of(operands) if node.kind == "conjunction" else any_of(operands)

    def _arithmetic(self, node: Node, place: Place) -> Expr:
        _require_plain_signs(node)
        if node.kind == "power":
            return arithmetic.power(
                self.lower(node[0], place), self.lower(node[1], place), node.span
            )
        names = [part.text for part in node.parts[1::2]]
        if len(names) > MAX_NESTING // 2:
            raise error_at(node.span, f"more than {MAX_NESTING // 2} operators in a row")
        operands = [self.lower(part, place) for part in node.parts[::2]]
        if node.kind == "comparison":
            return self._copied(arithmetic.comparison(names, operands, node.span), node.span)
        result = operands[0]
        for name, operand in zip(names, operands[1:], strict=True):
            result = arithmetic.binary(name, result, operand, node.span)
        return self._copied(result, node.span)

    def _copied(self, expr: Expr, span: Span) -> Expr:
        """Counts an expression that may repeat its parts against the limits of size and depth."""
        self.context.charge(sum(1 for _ in subexpressions(expr)))
        if arithmetic.depth(expr) > MAX_NESTING:
            raise error_at(span, f"nested more than {MAX_NESTING} levels deep")
        return expr

    def _member(self, node: Node, place: Place) -> Expr:
        subject = self.typed(node[0], place, self.context.state_type)
        states = self.context.states_named(node[1])
        test = Const(subject.value in states, BOOL) if isinstance(subject, Const) else None
        found = test or Member(subject, states)
        return found if node.kind == "member" else negate(found)

    def _has(self, node: Node, place: Place) -> Expr:
        slots, segment = self._slots(node[0].text, node[0].span, place), self.context.segment
        presence = {flag: has(flag) for flag in segment.flags}
        presence |= {f.name: f.presence for f in segment.fields.values() if f.presence}
        return slots[self.context.lookup("flag or optional field", node[1], presence)]

    def _slots(self, owner: str, span: Span, place: Place) -> Mapping[str, Var]:
        if owner == "SEG" and place.segment:
            return self.slots_in(Scope.SEGMENT)
        if owner == "EARLIER" and place.earlier:
            return self.slots_in(Scope.EARLIER)
        if owner == "OUT" and place.outgoing is not None:
            return place.outgoing
        hints = {
            "SEG": "SEG is known in the steps and properties of an event that brings a segment",
            "EARLIER": "EARLIER is known in a pair invariant or lemma `in flight`",
            "OUT": "OUT is known in `on send`, and in `every sent (...)` and `some sent (...)`",
        }
        raise error_at(span, f"there is no segment `{owner}` here", hints.get(owner))

    def slots_in(self, scope: Scope) -> dict[str, Var]:
        segment = self.context.segment
        ghosts = {name for name, field in segment.fields.items() if field.ghost}
        ghosts |= {has(name) for name in ghosts if segment.fields[name].optional}
        return {name: Var(scope, name, t, name in ghosts) for name, t in segment.slots.items()}

    def slot_named(self, name: str, span: Span, owner: str) -> str:
        """The slot that `SEG.name` or `OUT.name` means: a field, or else a flag."""
        segment = self.context.segment
        if name in segment.fields:
            return name
        if name in segment.flags:
            return has(name)
        known = [f"{owner}.{part}" for part in (*segment.fields, *segment.flags)]
        hint = suggest(f"{owner}.{name}", [*known, *self.context.declared.named["def"]])
        raise error_at(span, f"a segment has no `{name}`", hint)

    def _running(self, name: Node, place: Place) -> Expr:
        end, _, timer = name.text.rpartition(".")
        if timer not in self.context.timers:
            hint = suggest(timer, self.context.timers)
            raise error_at(name.span, f"unknown timer `{timer}`", hint)
        return self._name(name, f"{end}.{running(timer)}".lstrip("."), None, place)

    def _name(self, node: Node, name: str, given: Node | None, place: Place) -> Expr:
        context, named = self.context, self.context.declared.named
        owner, _, rest = name.partition(".")
        if place.pair and owner in ("A", "B") and rest:
            own = self._name(node, rest, given, replace(place, pair=False, fields=True))
            if owner == "B" and any(map(_is_the_actors, subexpressions(own))):
                raise error_at(node.span, "only A acts in a step, so B has no inputs or effects")
            return own if owner == "A" else rescope(own, Scope.PEER)
        if name not in place.names:
            if name == "inherited" and place.entry and place.entry.previous:
                return self._inherited(node, place.entry.previous, place)
            if name in named["def"]:
                return self._definition(node, named["def"][name], given, place)
        if given is not None:
            if missing := missing_feature(name):
                raise error_at(node.span, *missing)
            hint = suggest(name, [*named["def"], *BUILT_IN_FUNCTIONS])
            raise error_at(node.span, f"`{name}` is not a function", hint)
        if name in place.names:
            return self._copied(place.names[name], node.span)
        if name in ("true", "false"):
            return TRUE if name == "true" else FALSE
        if name in context.members:
            return context.members[name]
        if name in named["const"]:
            with context.expanding(named["const"][name], node.span):
                return self.lower(named["const"][name].node[1], Place(entry=named["const"][name]))
        if name in context.fields and place.fields:
            return context.fields[name].var
        if name in context.inputs and place.inputs:
            given_then = place.at_effect and not context.inputs[name].steady
            scope = Scope.INPUT_THEN if given_then else Scope.INPUT
            return Var(scope, name, context.inputs[name].type)
        if owner in SEGMENT_NAMES and rest:
            return self._segment_part(node.span, owner, rest, place)
        raise self._unknown(node.span, name, place)

    def _segment_part(self, span: Span, owner: str, name: str, place: Place) -> Expr:
        slots, slot = self._slots(owner, span, place), self.slot_named(name, span, owner)
        field = self.context.segment.fields.get(slot)
        if owner != "OUT" and field and field.local:
            raise error_at(span, f"`{name}` is local to the sender, and does not arrive")
        return slots[slot]

    def _unknown(self, span: Span, name: str, place: Place) -> SpecError:
        context, named = self.context, self.context.declared.named
        if name in context.fields and place.pair:
            return error_at(span, f"whose `{name}`?", f"write `A.{name}` or `B.{name}`")
        if name in context.fields or name in context.inputs:
            what = "a field" if name in context.fields else "an input"
            return error_at(span, f"`{name}` is {what}, which cannot be read here")
        if missing := missing_feature(name):
            return error_at(span, *missing)
        known = [*place.names, *context.members, *context.fields, *context.inputs, "true", "false"]
        known += [*named["const"], *named["def"]]
        if "-" in name and name.partition("-")[0] in known and not suggest(name, context.members):
            hint: str | None = f"to subtract, write `{name.replace('-', ' - ')}`"
        else:
            hint = suggest(name, known)
        return error_at(span, f"unknown name `{name}`", hint)

    def _definition(self, node: Node, entry: Entry, given: Node | None, place: Place) -> Expr:
        parameters = self.parameters(entry.node.children[1])
        arguments = self.arguments(node, given, parameters, place)
        with self.context.expanding(entry, node.span):
            body = self.lower(entry.node[2], replace(place, names=arguments, entry=entry))
        return replace(body, label=entry.name.text) if isinstance(body, Op) else body

    def _inherited(self, node: Node, previous: Entry, place: Place) -> Expr:
        index = {"def": 2, "const": 1, "output": 3, "clause": 2}.get(previous.node.kind)
        if index is None:
            message = "`inherited` is a value only in a def, a const, a named clause or a `when`"
            raise error_at(node.span, message)
        while previous.previous and not previous.node.children[index]:
            previous = previous.previous
        body = previous.node.children[index]
        return self.lower(body, replace(place, entry=previous)) if body else TRUE

    def _call(self, node: Node, place: Place) -> Expr:
        name, given = node[0].text, node[1].parts
        if name not in BUILT_IN_FUNCTIONS:
            return self._name(node[0], name, node[1], place)
        if name in ("min", "max"):
            result = self.lower(given[0], place)
            for part in given[1:]:
                result = arithmetic.binary(name, result, self.lower(part, place), node.span)
                self._copied(result, node.span)
            return result
        if name == "set":
            return all_of(self._is_set(part, place) for part in given)
        if name != "one_if" and not place.step:
            raise error_at(node.span, f"`{name}` is known only in a property `on` some event")
        if name == "unchanged":
            values = [self.lower(part, place) for part in given]
            pairs = [(value, rescope(value, Scope.OLD)) for value in values]
            return all_of(arithmetic.comparison(["=="], pair, node.span) for pair in pairs)
        if len(given) != 1:
            raise error_at(node.span, f"`{name}` takes one value")
        if name == "old":
            return rescope(self.lower(given[0], place), Scope.OLD)
        return arithmetic.apply(name, [self.condition(given[0], place)], Int(0, 1))

    def _is_set(self, node: Node, place: Place) -> Expr:
        field = self.lower(node, place)
        if not (isinstance(field, Var) and is_set(field.name) in self.context.fields):
            raise error_at(node.span, "`set` takes fields that have no initial value")
        return Var(field.scope, is_set(field.name), BOOL, ghost=True)

    def _effects(self, node: Node, place: Place) -> Expr:
        if not place.step:
            message = f"`{node.kind}` is known only in a property `on` some event"
            raise error_at(node.span, message)
        name, context = node[0], self.context
        if node.kind in ("signalled", "replied"):
            context.quoted.append(name)
            return Each(
                False, st.SIGNAL if node.kind == "signalled" else st.RETURN, name.text, TRUE
            )
        if node.kind == "fired":
            context.lookup("output rule", name, context.declared.named["output"])
            return Each(False, st.RETURN, name.text, TRUE)
        if node.kind == "started":
            return self._started(node, place)
        effects = _EFFECT_WORDS | {action: action for action in context.actions}
        timer = node.children[1] if node.kind != "nothing" else None
        effect = context.lookup("effect", name, {"started": st.START} if timer else effects)
        if node.kind == "nothing":
            return Each(True, effect, None, FALSE)
        if any(map(_reads_an_effect, self._bound(place))):
            hint = "put them side by side: `some x (...) implies every y (...)`"
            raise error_at(node.span, "`every` and `some` cannot be nested", hint)
        place = replace(place, at_effect=True)
        if timer:
            context.lookup("timer", timer, context.timers)
            place = place.binding({st.DURATION: _DURATION})
        elif effect == st.SEND:
            place = replace(place, outgoing=self.slots_in(Scope.EFFECT))
        elif effect in context.actions:
            parameters = context.actions[effect].parameters
            place = place.binding({p.name: Var(Scope.EFFECT, p.name, p.type) for p in parameters})
        body = self.condition(node[2], place)
        return Each(node.kind == "every", effect, timer.text if timer else None, body)

    def _started(self, node: Node, place: Place) -> Expr:
        timer = self.context.lookup("timer", node[0], self.context.timers)
        lasts: Expr = TRUE
        if duration := node.children[1]:
            sides = _DURATION, self.typed(duration, replace(place, at_effect=True), INTEGER)
            if _reads_an_effect(sides[1]):
                raise error_at(duration.span, "`started` cannot read what `every` or `some` names")
            lasts = arithmetic.comparison(["=="], sides, node.span)
        return Each(False, st.START, timer.name, lasts)

    @staticmethod
    def _bound(place: Place) -> list[Expr]:
        return [*place.names.values(), *(place.outgoing or {}).values()]


def _require_plain_signs(node: Node) -> None:
    """Refuses a minus sign that a reader would take one way, and the grammar another."""
    if node.kind == "power" and node[0].kind == "negative":
        raise error_at(node[0].span, "put a negative base in parentheses")
    if node.kind != "sum":
        return
    for left, sign, right in zip(node.parts[::2], node.parts[1::2], node.parts[2::2], strict=False):
        starts_line = "\n" in sign.span.file.text[left.span.end : sign.span.start]
        if sign.text == "-" and starts_line and sign.span.end == right.span.start:
            hint = "put a negative number in parentheses, or a space after the `-` to subtract"
            raise error_at(sign.span, "this `-` would subtract from the line above", hint)
