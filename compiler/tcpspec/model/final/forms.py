"""Everything that a spec declares, by kind and name."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial

from tcpspec.model.build.declarations import Entry, collect
from tcpspec.model.final.listing import Layer, Line, Listing
from tcpspec.model.final.splicing import comment_of, indented, line_at, spliced
from tcpspec.model.final.writing import Writer, commented, comments, counting, inherits, versions
from tcpspec.model.properties import BUILT_IN
from tcpspec.model.spec import OUTPUT, Change, Spec
from tcpspec.source import Span
from tcpspec.syntax.includes import Program, read_program
from tcpspec.syntax.tree import Node


def final_forms(spec: Spec) -> "FinalForms":
    """From the very text that the spec was built from, whatever is on the disk by now."""
    texts = {file.path: file.text for file in spec.files if file.path}
    program = read_program(next(iter(texts)), texts)
    return FinalForms(program, [amendment.name for amendment in spec.amendments])


class FinalForms:
    """Needs a spec that parses and whose amendments apply. Its types may be wrong."""

    def __init__(self, program: Program, amendments: Collection[str] | None = None) -> None:
        self._declared = collect(program.declarations, amendments)
        self._makers: dict[tuple[str, str], Callable[[], Listing]] = {}
        self._made: dict[tuple[str, str], Listing] = {}
        declared, makers = self._declared, self._makers
        for kind, table in declared.named.items():
            makers |= {(kind, name): partial(self._entry, entry) for name, entry in table.items()}
        blocks: dict[tuple[str, str], list[Node]] = {}
        for node in (node for nodes in declared.lists.values() for node in nodes):
            name = node[0].text if node.kind == "fields" else node.kind
            blocks.setdefault((node.kind, name), []).append(node)
            for kind, name, member in _members(node):
                makers[kind, name] = partial(self._plain, kind, name, [member.span])
        for (kind, name), nodes in blocks.items():
            makers[kind, name] = partial(self._plain, kind, name, [node.span for node in nodes])
        for name, span in ((each.name, each.span) for each in declared.amendments):
            makers["amendment", name] = partial(self._plain, "amendment", name, [span])
        for name in self._handlers():
            makers["event", name] = partial(self._event, name)
        for name, words in BUILT_IN.items():
            makers["property", name] = partial(Listing, "built-in property", name, (), (), (words,))

    @property
    def names(self) -> list[str]:
        return [name for _, name in self._makers]

    def __getitem__(self, key: tuple[str, str]) -> Listing:
        """By kind and name. The kind is the grammar's word, such as `property` or `def`."""
        if key not in self._made:
            self._made[key] = self._makers[key]()
        return self._made[key]

    def get(self, kind: str, name: str) -> Listing | None:
        return self[kind, name] if (kind, name) in self._makers else None

    def steps_of(self, handler: str) -> list[Listing]:
        return [self[step.node.kind, step.name.text] for step in self._declared.steps_of(handler)]

    def named(self, name: str) -> list[Listing]:
        """Several, since a step, a proc and a property may share a name."""
        part = name.removeprefix("SEG.").removeprefix("OUT.")
        return [
            self[kind, own]
            for kind, own in self._makers
            if own == (part if kind in ("segment_field", "flag") else name)
        ]

    def removal(self, name: str) -> Change | None:
        changes = reversed(self._declared.changes)
        return next((c for c in changes if (c.verb, c.name) == ("remove", name)), None)

    def _handlers(self) -> list[str]:
        return [
            name for name in (*self._declared.handlers, OUTPUT) if self._declared.steps_of(name)
        ]

    def _entry(self, entry: Entry) -> Listing:
        node, writer = entry.node, Writer(self._declared)
        lines = writer.declaration(entry)
        layers = [self._layer(_verb(each), each.node.span) for each in versions(entry)]
        for change in writer.clause_changes:
            verb = "removed" if change.verb == "remove" else "amended"
            layers.append(self._layer(f"clause {change.name} {verb}", change.span))
        cites = _cites(counting(entry))
        if node.kind in ("step", "output"):
            cites = _cites(versions(entry))[-1:]
        return Listing(
            node[1].text if node.kind == "property" else node.kind,
            entry.name.text,
            tuple(lines),
            tuple(comments(entry)),
            tuple(each.node.span.comment for each in commented(entry)),
            tuple(cites),
            tuple(layers),
            self._place(entry),
        )

    def _place(self, entry: Entry) -> str:
        if entry.node.kind == "clause":
            span = entry.original.node.span
            for kind in ("property", "assume"):
                for name, owner in self._declared.named[kind].items():
                    if any(_within(span, each.node.span) for each in counting(owner)):
                        return f"in {name}"
            return "in no property any more"
        for handler in self._handlers():
            steps = self._declared.steps_of(handler)
            for index in (index for index, step in enumerate(steps) if step is entry):
                after = f", after {steps[index - 1].name.text}" if index else ""
                return f"{index + 1} of {len(steps)} on {handler}{after}"
        return ""

    def _event(self, name: str) -> Listing:
        """Its declaration, if it has one, and its steps in their final order."""
        lines: list[Line] = []
        for step in self._declared.steps_of(name):
            span = step.node.span
            lines += [line_at(span.file, span.start, "")] if lines else []
            lines += [*comments(step), *Writer(self._declared).declaration(step)]
        if name != OUTPUT:
            span = self._declared.handlers[name].span
            opening = line_at(span.file, span.start, f"on {name} {{")
            lines = [opening, *indented(lines), line_at(span.file, span.start, "}")]
        if (entry := self._declared.named["event"].get(name)) is None:
            return Listing("event", name, tuple(lines))
        own = self._entry(entry)
        return Listing("event", name, (*own.lines, *lines), own.comments, own.words, (), own.layers)

    def _plain(self, kind: str, name: str, spans: list[Span]) -> Listing:
        """What cannot be amended, and so stands as it was written."""
        lines = spliced(spans[0])
        lines += [line for span in spans[1:] for line in (*comment_of(span), *spliced(span))]
        return Listing(
            kind.replace("_", " "),
            name,
            tuple(lines),
            tuple(comment_of(spans[0])),
            (spans[0].comment,) if spans[0].comment else (),
            tuple(a.cite for a in self._declared.amendments if a.span == spans[0] and a.cite),
            tuple(self._layer("extended" if i else "declared", s) for i, s in enumerate(spans)),
        )

    def _layer(self, verb: str, span: Span) -> Layer:
        owners = (
            a.name for a in self._declared.amendments if a.span != span and _within(span, a.span)
        )
        return Layer(verb, span, next(owners, None))


def _members(block: Node) -> Iterator[tuple[str, str, Node]]:
    for node in (block, *block.parts):
        if node.kind in ("states", "flags"):
            yield from ((node.kind.removesuffix("s"), name.text, node) for name in node[0].parts)
        elif node.kind in ("field", "segment_field"):
            yield node.kind, node[1].text, node
        elif node.kind == "timer":
            yield node.kind, node[0].text, node
        elif node.kind == "wire_items":
            claims = (part for part in node.parts if part.kind == "wire_claim")
            yield from (("property", claim[1].text, claim) for claim in claims)


def _verb(entry: Entry) -> str:
    return "declared" if not entry.previous else "amended" if inherits(entry.node) else "replaced"


def _cites(entries: Iterable[Entry]) -> list[str]:
    cites = (part[0].text for entry in entries for part in entry.node.parts if part.kind == "cite")
    return list(dict.fromkeys(cites))


def _within(inner: Span, outer: Span) -> bool:
    return inner.file == outer.file and outer.start <= inner.start < outer.end
