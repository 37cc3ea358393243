"""A spec's text as HTML, line by line, with each name linked to its declaration."""

import re

from markupsafe import Markup, escape

from tcpspec.errors import printable
from tcpspec.model.spec import Spec
from tcpspec.render.site.addresses import Addresses, with_citations
from tcpspec.source import SourceFile, Span

_KEYWORDS = re.compile(
    "action|after|allow|amend|amendment|and|as|assume|before|by|changed|cite|clause|const"
    "|convention|crashes|def|delete|else|event"
    "|every|example|expect|faults|fields|fired|flags|for|from|ghost|goto|group|has|hold|if|implies"
    "|impossible|in|include|inherited|input|invariant|keeps|layout|leads|lemma|let|liveness|local"
    "|may|not|nothing|on|optional|or|output|pair|proc|protocol|remove|replied|return|returns"
    "|running|scenario|search|searched|segment|send|show|signal|signalled|some|start|started|states"
    "|step|stop|stray|then|timer|to|told|transitions|type|when|where|will|wire|with|without"
)
_TOKEN = re.compile(
    r"(?P<comment>#.*)|(?P<string>\"[^\"]*\")|(?P<number>\d\w*|(?:true|false)\b)"
    r"|(?P<name>[A-Z]\w*(?:(?:\.[A-Za-z]\w*)+|(?:-[A-Z0-9]+\b)*)|[a-z]\w*)|[^#\"\w]+|."
)


class Highlighter:
    def __init__(self, spec: Spec, addresses: Addresses) -> None:
        self.spec, self.addresses = spec, addresses
        self._files: dict[str, list[Markup]] = {}

    def lines(self, file: SourceFile) -> list[tuple[int, Markup]]:
        if file.name not in self._files:
            self._files[file.name] = [self.code(line) for line in file.text.rstrip().split("\n")]
        return list(enumerate(self._files[file.name], 1))

    def excerpt(self, span: Span) -> list[tuple[int, Markup]]:
        """The lines of a declaration, without their common indentation."""
        written = span.file.lines[span.line - 1 : span.line + span.text.count("\n")]
        margin = min(len(line) - len(line.lstrip()) for line in written if line.strip())
        return list(enumerate((self.code(line[margin:]) for line in written), span.line))

    def code(self, line: str) -> Markup:
        return Markup().join(map(self._token, _TOKEN.finditer(printable(line.expandtabs(4)))))

    def _token(self, token: re.Match[str]) -> Markup:
        text, kind = token[0], token.lastgroup
        if kind == "name":
            return self._name(text)
        if kind is None:
            return escape(text)
        return Markup('<span class="{}">{}</span>').format(kind, with_citations(text))

    def _name(self, name: str) -> Markup:
        if _KEYWORDS.fullmatch(name):
            return Markup("<b>{}</b>").format(name)
        if name in self.spec.states:
            address = self.addresses.page("state", name)
            return Markup('<a class="state" href="{}">{}</a>').format(address, name)
        if meaning := self.addresses.meaning(name):
            return Markup('<a href="{}">{}</a>').format(meaning, name)
        return escape(name)
