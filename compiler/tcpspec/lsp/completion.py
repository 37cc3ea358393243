"""What may be typed at one place."""

import os
import re
from collections.abc import Iterator

from lsprotocol import types

from tcpspec.lsp.names import SEGMENT_PART, STATEMENT, VALUE, Name, Role
from tcpspec.lsp.outline import outline
from tcpspec.lsp.project import Document
from tcpspec.lsp.scope import Mention, Scope
from tcpspec.model.build.expressions import BUILT_IN_FUNCTIONS, SEGMENT_NAMES
from tcpspec.syntax.includes import bundled_specs
from tcpspec.syntax.parser import expected_after, keywords

_Kind = types.CompletionItemKind
_ICONS = {
    **dict.fromkeys(("proc", "def", "action", "step", "output"), _Kind.Function),
    **dict.fromkeys(("field", "segment_field", "timer"), _Kind.Field),
    **dict.fromkeys(("state", "member", "flag"), _Kind.EnumMember),
    **dict.fromkeys(("let", "parameter", "input"), _Kind.Variable),
    **dict.fromkeys(("type", "group"), _Kind.Enum),
    "const": _Kind.Constant,
    "event": _Kind.Event,
    "keyword": _Kind.Keyword,
    "include": _Kind.File,
}
_BUILT_IN: dict[tuple[str, ...], tuple[str, ...]] = {
    VALUE: ("true", "false", "state", "inherited", *SEGMENT_NAMES, *BUILT_IN_FUNCTIONS),
    STATEMENT: ("inherited", "OUT"),
    ("type", "const"): ("bool", "seq", "state"),
    ("state", "group"): ("any",),
    ("event",): ("any", "idle", "OUTPUT", "send", "sent"),
    ("action",): ("sent", "held", "signalled"),
    ("segment_field",): ("CTL",),
}
"""Words that no spec declares, by the kinds of name that they stand among."""
_WORD_SO_FAR = re.compile(r"(?<!\w)(?:[A-Z]\w*(?:\.\w*)+|[A-Z]\w*(?:-[A-Z0-9]*)*|[a-z]\w*)?\Z")
_PROBE = "Probe"

Offer = tuple[str, str, Mention | None]
"""A word, its kind, and its declaration."""


def complete(scope: Scope, document: Document, offset: int) -> list[types.CompletionItem]:
    line = document.text[document.text.rfind("\n", 0, offset) + 1 : offset]
    bare = re.sub(r'"[^"]*"', "", line)
    if "#" in bare.partition('"')[0]:
        return []
    if quoted := '"' in bare:
        typed = line.rpartition('"')[2]
    else:
        typed = found[0] if (found := _WORD_SO_FAR.search(line[-200:])) else ""
    start = offset - len(typed)
    # A stand-in for the unfinished word tells what belongs in its place.
    names = outline(document.text[:start] + _PROBE).names
    if not names or names[-1].start != start:
        return []
    here = scope.placed(names[-1])
    if here.kinds == ("include",):
        offers = _files(document, typed)
    elif here.role is Role.DECLARATION:
        offers = iter(())
    elif quoted:
        offers = _declared(scope, here, here.kinds)
    else:
        offers = _words(scope, here, typed, document.text[:start])
    where = document.range(start, offset)
    return list({offer[0]: _item(offer, where) for offer in list(offers)[::-1]}.values())[::-1]


def _item(offer: Offer, where: types.Range) -> types.CompletionItem:
    word, kind, declaration = offer
    return types.CompletionItem(
        word,
        kind=_ICONS.get(kind, _Kind.Reference),
        detail=kind.replace("_", " "),
        documentation=(declaration and declaration.span.comment) or None,
        text_edit=types.TextEdit(where, word),
    )


def _words(scope: Scope, here: Name, typed: str, before: str) -> Iterator[Offer]:
    owner, dot, _ = typed.partition(".")
    if dot and owner in ("A", "B"):
        kinds = here.kinds if here.kinds == ("timer",) else ("field", "def", "input")
        offers = [*_declared(scope, here, kinds), ("state", "field", None)]
        yield from ((f"{owner}.{word}", kind, place) for word, kind, place in offers)
        return
    if dot and owner in SEGMENT_NAMES:
        offers = list(_declared(scope, here, SEGMENT_PART))
        yield from ((f"{owner}.{word}", kind, place) for word, kind, place in offers)
    expected = expected_after(before)
    # Unfinished text may parse by accident, so the grammar has the say only in unclear places.
    wants_name = expected is None or expected & {"UPPER", "LOWER", "TIMER"}
    if wants_name or not here.loose or typed[:1].isupper():
        offers = list(_declared(scope, here, here.kinds))
        offers += [(word, "keyword", None) for word in _BUILT_IN.get(here.kinds, ())]
        yield from (offer for offer in offers if not dot or offer[0].startswith(owner + dot))
    if not dot and (expected is not None or here.loose):
        words = [word for word in keywords() if expected is None or word in expected]
        yield from ((word, "keyword", None) for word in words)


def _declared(scope: Scope, here: Name, kinds: tuple[str, ...]) -> Iterator[Offer]:
    if "let" in kinds:
        yield from ((word, "let", None) for word in here.lets)
    for (kind, word), (first, *_) in scope.declared.items():
        if kind == "timer" and "event" in kinds:
            yield f"{word}-TIMEOUT", "event", first
        elif kind == "parameter":
            owner, _, word = word.partition(" ")
            if kind in kinds and owner in here.owners:
                yield word, kind, None
        elif kind in kinds and kind != "let":
            yield word, kind, first


def _files(document: Document, typed: str) -> Iterator[Offer]:
    folder = typed[: typed.rfind("/") + 1]
    _, below, files = next(os.walk(document.path.parent / folder), ("", [], []))
    words = [f"{folder}{name}/" for name in below if not name.startswith(".")]
    words += [folder + name for name in files if name.endswith(".spec")]
    for word in (*(() if folder else bundled_specs()), *sorted(words)):
        if word != document.path.name:
            yield word, "include", None
