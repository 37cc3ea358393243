"""The names in one file, read from its tokens alone.

Text that is being typed seldom parses, so this goes by the words and braces around each name, and
never fails. A test holds it to the compiler on whole specs.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

from tcpspec.lsp.names import EVENT_OF, SEGMENT_PART, STATEMENT, VALUE, Name, Role
from tcpspec.syntax.parser import keywords

_TOKEN = re.compile(
    r"""\#.*
    | (?P<string>"[^"\n]*"?)
    | (?P<arrow>-->|<--|\.\.\.|XXX\b|\?\?\?)
    | (?P<name>(?<=running\ )[AB]\.[\w-]+
        | [A-Z]\w*(?:(?:\.[A-Za-z]\w*)+|(?:-[A-Z0-9]+\b)*) | [a-z]\w*)
    | (?P<number>\d\w*)
    | (?P<sign><-|->|==|=<|\S)""",
    re.VERBOSE | re.ASCII,
)
_DECLARES = {
    **{word: word for word in ("group", "const", "type", "input", "event", "def", "liveness")},
    **{word: word for word in ("proc", "action", "step", "output", "assume", "clause")},
    **{word: word for word in ("fields", "amendment", "scenario", "search")},
    **dict.fromkeys(("invariant", "lemma"), "property"),
}
_RULES = ("proc", "action", "step", "output")
_CLAIMS = ("property", "assume")
_RUNS = ("scenario", "search")
_HOLD_DECLARATIONS = ("file", "amendment", "on")
_MARKS = ("amend", "pair", "searched", "convention")
_INFIX = {"and", "or", "implies", "then", "else", "in", "not", "has", "if", "leads", "for", "when"}
_INFIX |= {"cite", "example"}
_AFTER = {
    **dict.fromkeys(("goto", "->"), ("state",)),
    **dict.fromkeys(("start", "stop", "started", "running"), ("timer",)),
    **dict.fromkeys(("on", "without", "will", "may", "keeps"), ("event",)),
    **dict.fromkeys(("every", "some", "nothing"), ("action",)),
    **dict.fromkeys(("has", "with"), ("flag", "segment_field")),
    **dict.fromkeys(("from", "as", "to", "remove"), ()),
    "in": ("state", "group"),
    "show": SEGMENT_PART,
    "delete": ("fields",),
    "fired": ("output",),
    "optional": ("type", "const"),
    "by": ("action", "field"),
}
"""The kinds of name that follow a word, alone or as a list."""
_TAKES_A_LIST = ("in", "on", "stop", "without", "show", "by", "states", "flags")


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    opens_line: bool


_NOTHING = _Token("", "", 0, True)


@dataclass
class _Place:
    """A declaration, or a block within one."""

    kind: str
    name: str = ""
    owners: tuple[str, ...] = ()
    lets: dict[str, int] = field(default_factory=dict)


@dataclass
class Outline:
    names: list[Name] = field(default_factory=list)
    """In order. The string of an `include` is a name of that kind."""
    has_title: bool = False


def outline(text: str) -> Outline:
    return _Reader(text).read()


def _tokens(text: str) -> list[_Token]:
    tokens, end = list[_Token](), 0
    for found in _TOKEN.finditer(text):
        if found.lastgroup:
            opens_line = not tokens or "\n" in text[end : found.start()]
            tokens.append(_Token(found.lastgroup, found[0], found.start(), opens_line))
            end = found.end()
    return tokens


class _Reader:
    def __init__(self, text: str) -> None:
        self._tokens, self._index = _tokens(text), 0
        self._keywords = set(keywords())
        self._outline = Outline()
        self._blocks = [_Place("file")]
        self._head = _Place("")
        """The declaration whose block has not begun, or that has none."""
        self._leader = ""
        """The word in front of the list that is being read."""
        self._depth = 0
        self._effect: tuple[str, int] | None = None
        """Within `every ACTION (...)` or a call in a run: its name, and the parentheses outside."""

    def read(self) -> Outline:
        while self._index < len(self._tokens):
            token = self._at(0)
            if token.opens_line and not self._depth and self._at(-1).text != ",":
                self._effect = None
            if token.kind == "string":
                self._string(token)
            elif token.kind != "name":
                self._sign(token.text)
            elif not self._declaration(token):
                self._word(token)
            self._index += 1
        return self._outline

    def _at(self, ahead: int) -> _Token:
        index = self._index + ahead
        return self._tokens[index] if 0 <= index < len(self._tokens) else _NOTHING

    @property
    def _block(self) -> _Place:
        return self._blocks[-1]

    @property
    def _place(self) -> _Place:
        return self._head if self._head.kind else self._block

    def _add(
        self, token: _Token, kinds: tuple[str, ...], role: Role = Role.USE, loose: bool = False
    ) -> None:
        text, start, place = token.text, token.start, self._place
        if token.kind == "string":
            text, start = text.strip('"'), start + 1
        elif text.startswith(("A.", "B.")):
            text, start = text[2:], start + 2
        owners = (*(self._effect[:1] if self._effect else ()), *place.owners)
        name = Name(text, start, start + len(text), kinds, role, loose, owners, place.lets)
        self._outline.names.append(name)

    def _sign(self, sign: str) -> None:
        if sign == "{":
            self._blocks.append(replace(self._place))
        elif sign == "}" and self._blocks[1:]:
            self._blocks.pop()
        if sign in ("{", "}"):
            self._head, self._depth, self._effect = _Place(""), 0, None
        self._depth = max(0, self._depth + (sign == "(") - (sign == ")"))
        if sign == ")" and self._effect and self._depth <= self._effect[1]:
            self._effect = None
        if (self._at(-1).text, sign) == ("in", "("):
            self._leader = "in"
        elif sign in ("{", "}", ">") or (sign != "," and self._leader != "CTL"):
            self._leader = ""

    def _string(self, token: _Token) -> None:
        word = self._at(-1).text
        if word == "include":
            self._add(token, (word,))
        elif word == "after" or word in _RUNS:
            self._add(token, ("scenario" if word == "after" else word,))
        self._outline.has_title |= word == "protocol"

    def _declaration(self, token: _Token) -> bool:
        """Reads the words that begin a declaration, if they are here."""
        word, before, name = token.text, self._at(-1).text, self._at(1)
        at_top = self._block.kind in _HOLD_DECLARATIONS
        if before == "remove" or not (at_top or token.opens_line or before in _MARKS):
            return False
        if word in self._keywords and at_top and (name.text == "{" or word == "transitions"):
            self._begin(_Place(word))
            return True
        if name.kind != ("string" if word in _RUNS else "name") or name.text in _INFIX:
            return False
        if name.opens_line and (name.text in self._keywords or not at_top):
            return False
        if word == "on" and self._opens_handler(token):
            self._begin(_Place(word, name.text, (name.text,)))
            self._add(name, ("event",))
        elif kind := _DECLARES.get(word):
            amends = "amend" in takewhile(
                _MARKS.__contains__, (self._at(-n).text for n in (1, 2, 3))
            )
            outer = self._begin(_Place(kind, name.text.strip('"')))
            if kind == "step":
                self._head.owners = (EVENT_OF + name.text,) if amends else outer.owners
            elif kind in ("def", "proc", "action", "event"):
                self._head.owners = (name.text,)
            self._add(name, (kind,), Role.AMENDMENT if amends else Role.DECLARATION)
        else:
            return False
        self._index += 1
        return True

    def _opens_handler(self, token: _Token) -> bool:
        in_heading = self._head.kind == "property" and self._at(-1).text == self._head.name
        return not in_heading and self._block.kind != "transitions"

    def _begin(self, head: _Place) -> _Place:
        """Closes any block whose brace is missing, and gives the one that `head` is in."""
        homes = _HOLD_DECLARATIONS if head.kind == "step" else _HOLD_DECLARATIONS[:2]
        while self._block.kind not in homes:
            self._blocks.pop()
        self._head, self._leader, self._depth, self._effect = head, "", 0, None
        return self._block

    def _word(self, token: _Token) -> None:
        word, before = token.text, self._at(-1).text
        listed = before == "," or (before, self._leader) == ("(", "in")
        if not listed and self._leader != "CTL":
            self._leader = before if before in _TAKES_A_LIST else ""
        if word == "inherited":
            kind, name = self._place.kind, self._place.name
            end = token.start + len(word)
            self._outline.names.append(Name(name, token.start, end, (kind,), Role.INHERITED))
        elif kind := self._declared_kind():
            if kind == "let":
                self._block.lets = {**self._block.lets, word: token.start}
            self._add(token, (kind,), Role.DECLARATION)
        elif not self._is_keyword(token):
            self._use(token)

    def _declared_kind(self) -> str:
        """The kind of the name here, if it is being declared within some larger declaration."""
        before, after, place = self._at(-1).text, self._at(1).text, self._place.kind
        if self._leader in ("states", "flags"):
            return self._leader.removesuffix("s")
        if (before, place) == ("timer", "fields") or (before == "let" and place in _RULES):
            return before
        if (before, place) == ("require", "wire"):
            return "property"
        if place == "type" and "|" in (before, after):
            return "member"
        if after != ":":
            return ""
        if self._head.kind:
            return "parameter" if self._depth and before in ("(", ",") else ""
        members = {"fields": "field", "segment": "segment_field"}
        return "clause" if place in _CLAIMS else members.get(place, "")

    def _is_keyword(self, token: _Token) -> bool:
        """Keywords are not reserved: one that is used as a name is followed as a name would be."""
        after = self._at(1)
        if token.text not in self._keywords:
            return False
        leads = after.kind in ("name", "string", "number") and after.text not in _INFIX
        return (leads and not after.opens_line) or (token.text, after.text) == ("send", "<")

    def _use(self, token: _Token) -> None:
        kinds = self._kinds_named()
        if kinds is None:
            self._add(token, self._kinds_likely(token), loose=True)
        else:
            self._add(token, kinds)
        if token.text == "CTL":
            self._leader = token.text
        elif self._leader == "on":
            earlier = self._place.owners if self._at(-1).text == "," else ()
            self._place.owners = (*earlier, token.text)
        elif kinds == ("action",) or (self._place.kind in _RUNS and self._is_call(token)):
            self._effect = token.text, self._depth

    def _is_call(self, token: _Token) -> bool:
        return token.text[0].isupper() and self._at(-1).text in (":", ",", "will", "may", "keeps")

    def _kinds_named(self) -> tuple[str, ...] | None:
        """What the words in front of a name allow, if they settle it."""
        before, earlier, place = self._at(-1).text, self._at(-2), self._place.kind
        if earlier.text == "remove":
            return (_DECLARES.get(before, ""),)
        if before in ("before", "after") and self._head.kind in _RULES:
            return (place,)
        if before == "<" and (earlier.text in ("send", "stray", ">") or earlier.kind == "arrow"):
            return ("segment_field",)
        if self._leader == "CTL" and before in ("=", ","):
            return ("flag",)
        if (before, earlier.text) == ("to", "leads"):
            return None
        # A keyword at the end of a line is more likely a name.
        if self._at(0).opens_line and before not in (",", "(", "->"):
            return None
        return _AFTER.get(self._leader or before)

    def _kinds_likely(self, token: _Token) -> tuple[str, ...]:
        before, place = self._at(-1), self._place.kind
        if place in _RUNS and self._is_call(token) and self._at(1).text != "=":
            return ("event", "input")
        if before.text == ":" and (self._depth or place in ("fields", "segment", "input")):
            return ("type", "const")
        if place == "group" or (place == "transitions" and token.opens_line):
            return ("state", "group")
        if place == "layout":
            return ("state", "event", "fields", *SEGMENT_PART)
        if self._head.kind:
            return ("type", "const") if place == "type" else VALUE
        if place in _RULES and self._begins_statement(token):
            return STATEMENT
        if place in (*_RULES, *_CLAIMS, *_RUNS, "transitions", "fields", "segment"):
            return VALUE
        return () if place in _HOLD_DECLARATIONS else (*SEGMENT_PART, *VALUE)

    def _begins_statement(self, token: _Token) -> bool:
        before = self._at(-1)
        if before.kind == "sign":
            return before.text in ("{", "}", ")") or (before.text == ">" and token.opens_line)
        return before.text not in _INFIX
