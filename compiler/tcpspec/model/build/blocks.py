"""Statements: procedures inlined, `send` and `delete` expanded, ghosts kept apart."""

from dataclasses import replace

from tcpspec.errors import error_at, suggest
from tcpspec.model import statements as st
from tcpspec.model.build import requirements
from tcpspec.model.build.context import Context, Place
from tcpspec.model.build.declarations import Entry
from tcpspec.model.build.expressions import Expressions
from tcpspec.model.build.fitting import Fitting
from tcpspec.model.build.notation import slots_given
from tcpspec.model.expr import (
    FALSE,
    TRUE,
    Const,
    Expr,
    Member,
    Scope,
    Var,
    all_of,
    any_of,
    is_ghost,
)
from tcpspec.model.properties import DECLARED_TRANSITIONS, NEVER_IMPOSSIBLE
from tcpspec.model.spec import STATE, Parameter, is_set, running
from tcpspec.model.types import Int, zero
from tcpspec.source import Span
from tcpspec.syntax.tree import Node

MILLISECONDS = Int(0, 2**40)

Statements = list[st.Statement]
Rule = str | st.Fired | None
"""How to mark acts for traces: with a step's name and their own line; in a proc, as its call."""


class Blocks:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.expressions = Expressions(context)

    def lower(self, block: Node, place: Place, rule: Rule = None) -> st.Block:
        lowered: Statements = []
        marked = False
        with self.context.nested(block.span):
            for index, node in enumerate(block.parts if block.kind == "block" else [block]):
                if index and block[index - 1].kind == "return":
                    raise error_at(node.span, "this comes after a `return`, and cannot be reached")
                if node.kind == "let":
                    # An error here ends the block: the name would be unknown in all that follows.
                    place = self._let(node, place, lowered)
                    continue
                with self.context.recovering():
                    if rule and not marked and self._acts(node):
                        lowered.append(_mark(rule, node))
                        marked = True
                    lowered += self._statement(node, place, rule)
        return tuple(lowered)

    def _acts(self, node: Node) -> bool:
        """Whether the statement itself does something, rather than lead to others."""
        if node.kind == "run":
            return node[0].text in self.context.actions
        if node.kind == "assign" and node[0].text in self.context.fields:
            return not self.context.fields[node[0].text].ghost
        return node.kind != "if"

    def reads(self, expr: Expr, place: Place, span: Span) -> Statements:
        return [*requirements.set_before_read(self.context, expr, place.outgoing, span)]

    def _statement(self, node: Node, place: Place, rule: Rule) -> Statements:
        match node.kind:
            case "if":
                return self._if(node, place, rule)
            case "assign":
                return self._assign(node, place)
            case "run":
                return self._run(node, place, rule)
            case "impossible":
                return [st.Require(FALSE, NEVER_IMPOSSIBLE, "this is never reached", node.span)]
        self._only_for_real(node.span, place)
        if place.outgoing is not None and node.kind in ("send", "return"):
            raise error_at(node.span, f"`{node.kind}` cannot be used in `on send`")
        match node.kind:
            case "goto":
                return self._goto(node, place)
            case "send":
                return self._send(node, place)
            case "start_timer":
                return self._start(node, place)
            case "stop_timer":
                timers = [
                    self.context.lookup("timer", n, self.context.timers) for n in node[0].parts
                ]
                return [self._stop(timer.name, node.span) for timer in timers]
            case "delete":
                return self._delete(node)
            case "signal":
                self.context.spoken.add(node[0].text)
                return [st.Effect(st.SIGNAL, (), node.span, node[0].text)]
            case "hold":
                return self._hold(node, place)
        return self._return(node, place)

    def _only_for_real(self, span: Span, place: Place) -> None:
        if place.ghostly:
            hint = "ghosts are erased from the running code, so they cannot decide anything"
            raise error_at(span, "only a ghost can change here", hint)

    def _real(self, value: Expr, span: Span) -> Expr:
        if is_ghost(value):
            hint = "ghosts are erased from the running code"
            raise error_at(span, "a real value cannot depend on a ghost", hint)
        return value

    def _let(self, node: Node, place: Place, lowered: Statements) -> Place:
        name, context = node[0].text, self.context
        tables = (place.names, context.fields, context.inputs, context.members)
        if any(name in table for table in (*tables, context.declared.named["def"])):
            raise error_at(node[0].span, f"the name `{name}` is taken")
        value = self.expressions.lower(node[1], place)
        local = context.local(name, value.type, place.ghostly or is_ghost(value))
        lowered += [*self.reads(value, place, node.span), st.Assign(local, value, node.span)]
        return place.binding({name: local})

    def _if(self, node: Node, place: Place, rule: Rule) -> Statements:
        other = node.children[2]
        test: Expr = TRUE
        with self.context.recovering():
            test = self.expressions.condition(node[0], place)
        inner = replace(place, ghostly=place.ghostly or is_ghost(test))
        rule = None if inner.ghostly else rule
        then = self.lower(node[1], inner, rule)
        otherwise = self.lower(other, inner, rule) if other else ()
        else_span = other.span if other and other.kind == "block" else None
        branch = st.If(test, then, otherwise, node[0].span, else_span)
        return [*self.reads(test, place, node[0].span), branch]

    def _assign(self, node: Node, place: Place) -> Statements:
        context, name = self.context, node[0].text
        marks: list[Var] = []
        if name.startswith("OUT.") and place.outgoing is not None:
            slot = self.expressions.slot_named(name.removeprefix("OUT."), node[0].span, "OUT")
            target, part = place.outgoing[slot], context.segment.fields.get(slot)
            marks += [place.outgoing[part.presence]] if part and part.presence else []
        else:
            if name == STATE:
                raise error_at(node[0].span, "the state changes by `goto`")
            if name in place.names or name in context.inputs or name.startswith("SEG."):
                raise error_at(node[0].span, f"`{name}` is not a field, and cannot change")
            target = context.lookup("field", node[0], context.fields).var
            marks += [context.fields[is_set(name)].var] if is_set(name) in context.fields else []
        value = self.expressions.typed(node[1], place, target.type)
        if not all(variable.ghost for variable in (target, *marks)):
            self._only_for_real(node.span, place)
        stored = self._store(target, value, name, place, node.span)
        return [*stored, *(st.Assign(mark, TRUE, node.span) for mark in marks)]

    def _store(self, target: Var, value: Expr, name: str, place: Place, span: Span) -> Statements:
        if not target.ghost:
            self._real(value, span)
        field = target if target.scope is Scope.FIELD else None
        return [
            *self.reads(value, place, span),
            *requirements.in_range(value, target.type, name, span, field),
            st.Assign(target, value, span),
        ]

    def _goto(self, node: Node, place: Place) -> Statements:
        context = self.context
        states = {name: context.members[name] for name in context.state_type.members}
        target = context.lookup("state", node[0], states)
        change = st.Assign(context.state, target, node.span)
        if not context.transitions or place.event is None:
            return [change]
        allowed: list[Expr] = [Member(context.state, frozenset([target.value]))]
        for transition, when in context.transitions:
            if transition.target == target.value and place.event.name in transition.events:
                scope = replace(self.event_place(place), entry=None)
                condition = self.expressions.condition(when, scope) if when else TRUE
                allowed.append(all_of([Member(context.state, transition.sources), condition]))
        clause = f"`transitions` allows this change to {node[0].text} on {place.event.name}"
        return [st.Require(any_of(allowed), DECLARED_TRANSITIONS, clause, node.span), change]

    @staticmethod
    def event_place(place: Place) -> Place:
        """The scope at the top of a step of the place's event."""
        event = place.event
        assert event is not None
        names = {p.name: Var(Scope.PARAMETER, p.name, p.type) for p in event.parameters}
        return Place(names, fields=True, inputs=True, segment=event.has_segment, event=event)

    def _send(self, node: Node, place: Place) -> Statements:
        context, span = self.context, node.span
        given = slots_given(self.expressions, node[0], place)
        outgoing: dict[str, Var] = {}
        body: Statements = []
        for slot, variable in self.expressions.slots_in(Scope.LOCAL).items():
            outgoing[slot] = context.local(f"OUT.{slot}", variable.type, variable.ghost)
            value = given.get(slot, Const(zero(variable.type), variable.type))
            body += self._store(outgoing[slot], value, f"OUT.{slot}", place, span)
        filling = Place(fields=True, inputs=True, outgoing=outgoing, event=place.event)
        body += self._filled_in("send", filling, span)
        if context.wire:
            fitting = Fitting(self.expressions, context.wire, outgoing, span)
            body += [*fitting.trimming(), *fitting.requirements()]
        body += self._filled_in("sent", replace(filling, ghostly=True), span)
        body.append(st.Effect(st.SEND, tuple(outgoing.items()), span))
        return [st.Section(span.one_line, tuple(body), span, "send")]

    def _filled_in(self, handler: str, place: Place, span: Span) -> Statements:
        context = self.context
        body: Statements = []
        for step in context.declared.steps_of(handler):
            with context.expanding(step, span):
                block = self.lower(step.node[4], replace(place, entry=step))
            if states := step.part(2):
                test = Member(context.state, context.states_named(states))
                block = (st.If(test, block, (), step.name.span),)
            body += block
        return body

    def _start(self, node: Node, place: Place) -> Statements:
        timer = self.context.lookup("timer", node[0], self.context.timers).name
        duration = self._real(self.expressions.typed(node[1], place, MILLISECONDS), node.span)
        return [
            *self.reads(duration, place, node.span),
            *requirements.in_range(duration, MILLISECONDS, "a timer's duration", node.span, None),
            st.Effect(st.START, ((st.DURATION, duration),), node.span, timer),
            st.Assign(self.context.fields[running(timer)].var, TRUE, node.span),
        ]

    def _stop(self, timer: str, span: Span) -> st.Statement:
        flag = self.context.fields[running(timer)].var
        stop = (st.Assign(flag, FALSE, span), st.Effect(st.STOP, (), span, timer))
        return st.Section(f"stop {timer}", (st.If(flag, stop, (), span),), span, "stop")

    def _delete(self, node: Node) -> Statements:
        context, span = self.context, node.span
        records = {field.record: None for field in context.fields.values() if field.record}
        context.lookup("block of fields", node[0], records)
        timers = {running(name): name for name in context.timers}
        body: Statements = []
        for field in context.fields.values():
            if field.record != node[0].text:
                continue
            if field.name in timers:
                body.append(self._stop(timers[field.name], span))
            elif field.starts_unset:
                body.append(st.Assign(context.fields[is_set(field.name)].var, FALSE, span))
            else:
                body.append(st.Assign(field.var, Const(field.initial, field.type), span))
        return [st.Section(span.one_line, tuple(body), span, "delete")]

    def _hold(self, node: Node, place: Place) -> Statements:
        if place.event is None or not place.event.has_segment:
            raise error_at(node.span, "this event brings no segment that could be held")
        if not any(event.source == "held" for event in self.context.events.values()):
            hint = "declare one: `event REASSEMBLE from held when ...`"
            raise error_at(node.span, "no event takes up a held segment", hint)
        return [st.Effect(st.HOLD, (), node.span)]

    def _return(self, node: Node, place: Place) -> Statements:
        assert place.event is not None
        if place.event.source == "output":
            raise error_at(node.span, "an output rule runs to its end, and cannot `return`")
        if place.event.source != "user":
            if node.children[0]:
                raise error_at(node.span, "only a user call has a reply", "use `signal`")
            return [st.Return(None, node.span)]
        reply = node[0].text if node.children[0] else st.PLAIN_REPLY
        self.context.spoken.add(reply)
        return [st.Return(reply, node.span)]

    def _run(self, node: Node, place: Place, rule: Rule) -> Statements:
        context, name = self.context, node[0].text
        procs = context.declared.named["proc"]
        if name == "inherited" and place.entry and (previous := place.entry.previous):
            return [*self.lower(previous.node.parts[-1], replace(place, entry=previous), rule)]
        if name in context.actions:
            self._only_for_real(node.span, place)
            entry, parameters = (
                context.declared.named["action"][name],
                context.actions[name].parameters,
            )
        elif name in procs:
            entry, parameters = (
                procs[name],
                self.expressions.parameters(procs[name].node.children[1]),
            )
        else:
            hint = suggest(name, [*procs, *context.actions, "return", "send", "signal", "goto"])
            raise error_at(node[0].span, f"unknown proc or action `{name}`", hint)
        body = self._inline(node, entry, parameters, place, _mark(rule, node) if rule else None)
        return [st.Section(node.span.one_line, tuple(body), node.span, "call")]

    def _inline(
        self, node: Node, entry: Entry, parameters: tuple[Parameter, ...], place: Place, rule: Rule
    ) -> Statements:
        is_action = entry.node.kind == "action"
        given = self.expressions.arguments(node[0], node.children[1], parameters, place)
        bound: dict[str, Expr] = {}
        body: Statements = []
        for parameter in parameters:
            value = given[parameter.name]
            ghost = not is_action and (place.ghostly or is_ghost(value))
            bound[parameter.name] = local = self.context.local(
                parameter.name, parameter.type, ghost
            )
            body += self._store(local, value, parameter.name, place, node.span)
        if is_action:
            body.append(st.Effect(entry.name.text, tuple(bound.items()), node.span))
        if (block := entry.node.children[-1]) is not None:
            inner = replace(place, names=bound, entry=entry, ghostly=place.ghostly or is_action)
            with self.context.expanding(entry, node.span):
                body += self.lower(block, inner, None if inner.ghostly else rule)
        return body


def _mark(rule: str | st.Fired, node: Node) -> st.Fired:
    return st.Fired(rule, node.span) if isinstance(rule, str) else rule
