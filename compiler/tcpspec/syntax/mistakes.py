"""A parser's failure as a message that names the likely cause."""

import re
import unicodedata

from lark import Lark, UnexpectedInput, UnexpectedToken

from tcpspec.errors import Diagnostic, suggest
from tcpspec.source import SourceFile, Span

_MEANT = {
    **dict.fromkeys("\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb'", '"'),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    "\u2264": "=<",
    "\u2265": ">=",
    "\u2260": "!=",
    "\u2190": "<-",
    "\u2192": "->",
    "\u2026": "...",
    "\u00d7": "*",
    "&": "and",
    "!": "not",
}
_TOKEN_NAMES = {
    "UPPER": "a name in capitals",
    "LOWER": "a name in lower case",
    "NUMBER": "a number",
    "STRING": "a quoted string",
    "ARROW": "an arrow",
    "$END": "the end of the file",
}
_WORD = re.compile(r"[A-Za-z0-9_.]+|[=<>:-]+|.", re.DOTALL)

_NO_ARRAYS = (
    "there are no arrays",
    "keep counts and edges in fields, and let the runtime keep the contents behind an `action` or"
    " an `input`; `hold` keeps a segment for later, and a few flags fit in the bits of an integer",
)
_NO_LOOPS = (
    "there are no loops",
    "write one turn as a rule, `output NAME when CONDITION { ... }`: it fires again and again"
    " while its condition holds",
)
_NO_QUANTIFIERS = (
    "there are no quantifiers",
    "a `pair lemma NAME in flight` is about every segment `SEG`, and every `EARLIER` one;"
    " `every sent (...)` and `some sent (...)` range over a step; a ghost can count the rest",
)
_MISSING_WORDS = {
    **dict.fromkeys(("array", "list", "queue", "set", "map", "vector"), _NO_ARRAYS),
    **dict.fromkeys(("while", "loop", "repeat", "foreach"), _NO_LOOPS),
    **dict.fromkeys(("forall", "exists"), _NO_QUANTIFIERS),
}
_MISSING_FORMS = {
    r"[\u2200\u2203]|\\[AE]\b|\b(forall|exists|for\s+all)\s+(?!and\b|or\b|implies\b)[\w(]"
    r"|\b(all|any|every|some)\s+\w+\s+in\b|\b(all|any)\(.*\bfor\b": _NO_QUANTIFIERS,
    r"(^|[{}])\s*(while|for|foreach|loop|repeat|do|until)\b(?!\s*(<-|:))": _NO_LOOPS,
    r"\[|[:=]\s*(array|list|queue|set|map|vector)\s*(of\b|<(?!-))": _NO_ARRAYS,
}
_REMARK = re.compile(r'"[^"]*"|#.*')


def missing_feature(name: str) -> tuple[str, str] | None:
    """A message and a hint, if other languages have this name for something that this one lacks."""
    return _MISSING_WORDS.get(name)


def explain(failure: UnexpectedInput, file: SourceFile, lark: Lark) -> Diagnostic:
    text = file.text
    if isinstance(failure, UnexpectedToken) and failure.token.type == "$END":
        end = len(text.rstrip())
        hint = "a `}` is missing" if "RBRACE" in failure.accepts else None
        return Diagnostic("the file ends inside a declaration", _span(file, end - 1, end), hint)
    word = _WORD.match(text, failure.pos_in_stream or 0)
    assert word is not None
    span, found = _span(file, *word.span()), word[0]
    line = _REMARK.sub("", text[span.start - span.column + 1 :].partition("\n")[0])
    for form, (message, advice) in _MISSING_FORMS.items():
        if re.search(form, line[:500]):
            return Diagnostic(message, span, advice)
    if found in _MEANT or not found.isascii():
        name = unicodedata.name(found[0], "unknown").lower()
        hint = f"write `{_MEANT[found]}`" if found in _MEANT else "names are plain ASCII"
        return Diagnostic(f"unexpected character `{found}` ({name})", span, hint)
    if found == '"' and '"' not in text[span.end :].partition("\n")[0]:
        return Diagnostic("this string has no closing quote", span)
    accepted = failure.accepts if isinstance(failure, UnexpectedToken) else set()
    return Diagnostic(f"unexpected `{found}`", span, _hint(found, accepted, lark))


def _hint(found: str, accepted: set[str], lark: Lark) -> str | None:
    literals = {t.name: t.pattern.value for t in lark.terminals if t.pattern.type == "str"}
    words = sorted(literals[name] for name in accepted if name in literals)
    if found in ("=", ":=") and ("==" in words or "<-" in words):
        return "write `<-` to assign" if "<-" in words else "write `==` to compare"
    if found.islower() and "UPPER" in accepted and "LOWER" not in accepted:
        nearest = suggest(found, words)
        return nearest or f"states, events and flags are in capitals: `{found.upper()}`"
    expected = [f"`{word}`" for word in words]
    expected += [text for name, text in _TOKEN_NAMES.items() if name in accepted]
    return suggest(found, words) or (
        f"expected {' or '.join(expected)}" if 0 < len(expected) <= 6 else None
    )


def _span(file: SourceFile, start: int, end: int) -> Span:
    line = file.text.count("\n", 0, start) + 1
    return Span(file, start, end, line, start - file.text.rfind("\n", 0, start))
