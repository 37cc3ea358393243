"""The declarations of data: states, fields, timers, the segment, inputs, actions and events."""

from dataclasses import replace

from tcpspec.errors import error_at
from tcpspec.model import statements as st
from tcpspec.model.build.context import Context, Place, Signature
from tcpspec.model.build.declarations import Entry
from tcpspec.model.build.expressions import BUILT_IN_FUNCTIONS, Expressions
from tcpspec.model.expr import TRUE, Const, is_ghost
from tcpspec.model.segments import SegmentField, SegmentFormat, has
from tcpspec.model.spec import OUTPUT, STATE, Action, Field, Input, Timer, is_set, running
from tcpspec.model.types import BOOL, Enum, Int, Seq, Type, zero
from tcpspec.syntax.tree import Node

_RESERVED = (
    STATE,
    "true",
    "false",
    "any",
    "inherited",
    "A",
    "B",
    "SEG",
    "OUT",
    *BUILT_IN_FUNCTIONS,
)
_BUILT_IN_EFFECTS = (st.SEND, st.SIGNAL, st.START, st.STOP, st.HOLD)
_RESERVED_ACTIONS = (*_BUILT_IN_EFFECTS, st.RETURN, "sent", "held")
_SOURCES = ("user", "host", "network", "held")
_TIMER_ROLES = ("last_resort", "lifetime")


def declare(context: Context) -> None:
    _Data(context).declare()


class _Data:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.expressions = Expressions(context)
        self.claimed: dict[str, Node] = {}

    def declare(self) -> None:
        context, declared = self.context, self.context.declared
        self._states([name for node in declared.lists["states"] for name in node[0].parts])
        for kind in ("const", "def", "input"):
            for entry in declared.named[kind].values():
                with context.recovering():
                    self._claim(entry.name)
        for entry in declared.named["type"].values():
            with context.recovering():
                self._enum(entry.node)
        for record in declared.lists["fields"]:
            for node in record.parts[1:]:
                with context.recovering():
                    (self._field if node.kind == "field" else self._timer)(node, record[0].text)
        self._segment([node for block in declared.lists["segment"] for node in block.parts])
        for kind, add in (("input", self._input), ("action", self._action), ("event", self._event)):
            for entry in declared.named[kind].values():
                with context.recovering():
                    add(entry.node)
        context.raise_errors()
        for entry in declared.named["input"].values():
            with context.recovering():
                self._contract(entry.node)
                self._changes(entry)
        context.events[OUTPUT] = Signature(OUTPUT, "output", (), context.fields[STATE].span)

    def _claim(self, name: Node) -> None:
        if name.text in _RESERVED:
            raise error_at(name.span, f"`{name.text}` is a reserved name")
        if name.text in self.claimed:
            related = self.claimed[name.text].span
            raise error_at(name.span, f"`{name.text}` is declared twice", related=related)
        self.claimed[name.text] = name

    def _states(self, names: list[Node]) -> None:
        context = self.context
        context.state_type = Enum(STATE, tuple(name.text for name in names))
        context.fields[STATE] = Field(
            STATE, context.state_type, 0, False, False, None, names[0].span
        )
        for index, name in enumerate(names):
            with context.recovering():
                self._claim(name)
                if name.kind != "UPPER":
                    hint = f"write `{name.text.upper().replace('_', '-')}`"
                    raise error_at(name.span, "a state's name begins with a capital", hint)
                context.members[name.text] = Const(index, context.state_type)

    def _enum(self, node: Node) -> None:
        if node[1].kind == "enum":
            type_ = Enum(node[0].text, tuple(member.text for member in node[1].parts))
            for index, member in enumerate(node[1].parts):
                self._claim(member)
                self.context.members[member.text] = Const(index, type_)

    def _type(self, node: Node, ghost: bool = False) -> Type:
        type_ = self.expressions.type_of(node)
        if isinstance(type_, Int) and type_.high is None and not ghost:
            raise error_at(node.span, "only a ghost may be unbounded")
        return type_

    def _field(self, node: Node, record: str) -> None:
        ghost, name, initial = bool(node.children[0]), node[1].text, node.children[3]
        self._claim(node[1])
        type_ = self._type(node[2], ghost)
        value = self.expressions.constant(initial, type_) if initial else zero(type_)
        unset = initial is None and not ghost
        fields = self.context.fields
        fields[name] = Field(name, type_, value, ghost, unset, record, node.span)
        if unset:
            fields[is_set(name)] = Field(is_set(name), BOOL, False, True, False, None, node.span)

    def _timer(self, node: Node, record: str) -> None:
        context, name, role = self.context, node[0].text, node.children[1]
        if name in context.timers:
            related = context.timers[name].span
            raise error_at(node[0].span, f"timer `{name}` is declared twice", related=related)
        if role:
            context.lookup("kind of timer", role, dict.fromkeys(_TIMER_ROLES))
        timer = context.timers[name] = Timer(name, role.text if role else None, node.span)
        flag = Field(running(name), BOOL, False, False, False, record, node.span)
        context.fields[flag.name] = flag
        context.events[timer.event] = Signature(timer.event, "timer", (), node.span)

    def _segment(self, nodes: list[Node]) -> None:
        context = self.context
        flags: dict[str, Node] = {}
        fields: dict[str, SegmentField] = {}
        for name in (name for node in nodes if node.kind == "flags" for name in node[0].parts):
            with context.recovering():
                if flags.setdefault(name.text, name) is not name or not name.text.isidentifier():
                    raise error_at(name.span, f"`{name.text}` cannot be one more flag")
        for node in (node for node in nodes if node.kind == "segment_field"):
            with context.recovering():
                fields[node[1].text] = self._segment_field(node, flags, fields)
        shown = [name for node in nodes if node.kind == "show" for name in node[0].parts]
        for name in shown:
            with context.recovering():
                context.lookup("field or flag", name, {**flags, **fields})
        plain = [name for name, f in fields.items() if not (f.ghost or f.local)]
        names = [name.text for name in shown] or [*flags, *plain]
        context.flags = {name: node.span for name, node in flags.items()}
        context.segment = SegmentFormat(tuple(flags), fields, frozenset(names))

    def _segment_field(
        self, node: Node, flags: dict[str, Node], fields: dict[str, SegmentField]
    ) -> SegmentField:
        marker, _, optional, _, flag, example = node.children
        name, kind = node[1].text, marker.text if marker else None
        if name in fields or name == "CTL" or (name in flags and not flag):
            raise error_at(node[1].span, f"a segment already has `{name}`")
        if flag and optional:
            raise error_at(optional.span, "a field that goes `with` a flag is optional already")
        type_ = self._type(node[3], kind == "ghost")
        presence = has(self.context.lookup("flag", flag, flags).text) if flag else None
        return SegmentField(
            name,
            type_,
            has(name) if optional else presence,
            bool(optional),
            ghost=kind == "ghost",
            local=kind == "local",
            example=self.expressions.constant(example, type_) if example else zero(type_),
            span=node.span,
        )

    def _input(self, node: Node) -> None:
        type_, name = self._type(node[1]), node[0].text
        given, examples, stride = node.children[2], node.children[4], node.children[5]
        default = self.expressions.constant(given, type_) if given else None
        values = [] if default is None else [default]
        if examples:
            values = [self.expressions.constant(part, type_) for part in examples.parts]
        if not values:
            hint = f"write `input {name}: {node[1].text} = VALUE`, or end it with `example VALUE`"
            raise error_at(node[0].span, "an input needs a default or an example", hint)
        if len(values) > 2:
            raise error_at(node[4].span, "give one example, or two: for A and for B")
        if stride and not isinstance(type_, Seq):
            raise error_at(stride.span, "only a seq can `step`")
        step = stride.number if stride else 0
        self.context.inputs[name] = Input(
            name, type_, TRUE, "", (values[0], values[-1]), step, node.span, default=default
        )

    def _contract(self, node: Node) -> None:
        if (where := node.children[3]) is not None:
            contract = self.expressions.condition(where, Place(fields=True, inputs=True))
            if is_ghost(contract):
                raise error_at(where.span, "the runtime cannot keep a contract about a ghost")
            inputs, name = self.context.inputs, node[0].text
            inputs[name] = replace(
                inputs[name], contract=contract, contract_text=where.span.one_line
            )

    def _changes(self, entry: Entry) -> None:
        """Unless the spec promises more, whatever the runtime does may change an input."""
        context, listed = self.context, entry.part(6)
        effects = frozenset([*_BUILT_IN_EFFECTS, *context.actions])
        causes = {"any": effects, "nothing": frozenset[str]()}
        causes |= {name: frozenset([name]) for name in (*effects, *context.fields)}
        named = (
            {c for name in listed.parts for c in context.lookup("action or field", name, causes)}
            if listed
            else effects
        )
        name, follows = entry.name.text, frozenset(named - effects)
        context.inputs[name] = replace(
            context.inputs[name], changed_by=effects & named, follows=follows
        )

    def _action(self, node: Node) -> None:
        name = node[0].text
        if name in _RESERVED_ACTIONS or name in self.context.declared.named["proc"]:
            raise error_at(node[0].span, f"the name `{name}` is taken")
        parameters = self.expressions.parameters(node.children[1])
        self.context.actions[name] = Action(name, parameters, node.span)

    def _event(self, node: Node) -> None:
        context, name, when = self.context, node[0].text, node.children[3]
        if name in context.events or name == OUTPUT:
            raise error_at(node[0].span, f"there is already an event `{name}`")
        context.lookup("source of events", node[2], dict.fromkeys(_SOURCES))
        parameters = self.expressions.parameters(node.children[1])
        event = Signature(name, node[2].text, parameters, node.span, when)
        for parameter in node[1].parts if parameters else ():
            self._type(parameter[1])
        if event.has_segment and parameters:
            raise error_at(node[1].span, "an event that brings a segment has no parameters")
        if event.has_segment:
            context.require_segment(node[2].span)
        if event.has_segment and any(e.source == event.source for e in context.events.values()):
            raise error_at(node[2].span, f"only one event can come from `{event.source}`")
        if when and event.source != "held":
            raise error_at(when.span, "only an event from `held` has a `when`")
        context.events[name] = event
