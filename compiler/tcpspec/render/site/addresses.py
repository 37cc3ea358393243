"""Where each thing is in the site."""

import re

from markupsafe import Markup, escape

from tcpspec.errors import printable
from tcpspec.model.spec import Spec
from tcpspec.source import Span

MAX_SLUG = 60

_CITATION = re.compile(r"\bRFC (\d+)(?: (\d+(?:\.\d+)*|[A-Z](?:\.\d+)+)\b)?")


class Addresses:
    def __init__(self, spec: Spec) -> None:
        self._slugs: dict[tuple[str, str], str] = {}
        steps = [step for event in spec.events.values() for step in event.steps]
        self.declared: dict[str, Span] = (
            {name: field.span for name, field in spec.fields.items() if field.record}
            | {name: part.span for name, part in (spec.inputs | spec.actions).items()}
            | {f"SEG.{name}": part.span for name, part in spec.segment.fields.items()}
            | {definition.name: definition.span for definition in spec.definitions}
        )
        """What a name in a rule stands for."""
        self._definitions = {definition.name: definition.kind for definition in spec.definitions}
        sending = {re.findall(r"\bstep\s+(\w+)", span.text)[0]: span for span in spec.send_steps}
        self.rules = self.declared | sending | {step.name: step.span for step in steps}

    def slug(self, kind: str, name: str) -> str:
        """Safe as a file's name and as an id, and unique even where case does not count."""
        if (kind, name) not in self._slugs:
            slug = stem = "-".join([kind, *re.findall("[a-z0-9]+", name.lower())])[:MAX_SLUG]
            taken, count = set(self._slugs.values()), 1
            while slug in taken:
                count += 1
                slug = f"{stem}-{count}"
            self._slugs[kind, name] = slug
        return self._slugs[kind, name]

    def page(self, kind: str, name: str) -> str:
        return f"{self.slug(kind, name)}.html"

    def line(self, file: str, line: int) -> str:
        return f"{self.page('source', file)}#L{line}"

    def at(self, span: Span) -> str:
        return self.line(span.file.name, span.line)

    def meaning(self, name: str) -> str | None:
        """Where a name in a rule is explained: its final form, or else its declaration."""
        if kind := self._definitions.get(name):
            return f"definitions.html#{self.slug(kind, name)}"
        return self.at(self.declared[name]) if name in self.declared else None

    def edge(self, source: str, target: str) -> str:
        if source == target:
            return self.page("state", source)
        return f"{self.page('state', source)}#{self.slug('to', target)}"


def with_citations(text: str | None) -> Markup:
    """The text, escaped, with a link on each `RFC 793 3.9`."""
    text, parts, done = printable(text or ""), [], 0
    for found in _CITATION.finditer(text):
        number, section = found.groups()
        address = f"https://www.rfc-editor.org/rfc/rfc{number}.html"
        if section:
            address += f"#{'section' if section[0].isdigit() else 'appendix'}-{section}"
        link = Markup('<a class="rfc" href="{}">{}</a>').format(address, found[0])
        parts += [escape(text[done : found.start()]), link]
        done = found.end()
    return Markup().join([*parts, text[done:]])
