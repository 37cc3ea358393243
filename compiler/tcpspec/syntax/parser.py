"""One file's text to its declarations."""

import os
import re
import sys
from functools import cache, lru_cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedInput

from tcpspec.errors import Diagnostic, SpecError, error_at
from tcpspec.source import SourceFile, Span
from tcpspec.syntax.mistakes import explain
from tcpspec.syntax.tree import Node

MAX_TREE_DEPTH = 150
MAX_SYNTAX_ERRORS = 10

_DECLARATION_START = re.compile(r"^[a-z]", re.MULTILINE)


@cache
def _lark() -> Lark:
    return Lark.open(
        "grammar.lark", __file__, parser="lalr", propagate_positions=True, cache=_table_cache()
    )


def _table_cache() -> str | bool:
    """Where Lark keeps its tables: a pickle, so in the user's own folder and not a shared one."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tcpspec"
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return False
    return str(folder / f"grammar-{sys.implementation.cache_tag}.cache")


def parse(file: SourceFile) -> list[Node]:
    """The declarations. After a syntax error, goes on at the next one to find further errors."""
    return _parse(file, file.path, file.text).parts


def keywords() -> list[str]:
    words = (re.match(r"[a-z]+(?=$|[(\[])", t.pattern.value) for t in _lark().terminals)
    return sorted({word[0] for word in words if word})


def expected_after(text: str) -> set[str] | None:
    """The keywords and kinds of token that may follow a text; None if it has an error already."""
    parser = _lark().parse_interactive(text)
    try:
        parser.exhaust_lexer()
    except UnexpectedInput:
        return None
    accepted: set[str] = parser.accepts()  # type: ignore[no-untyped-call]
    spelt = {t.name: re.match(r"[a-z]+", t.pattern.value) for t in _lark().terminals}
    return {word[0] if (word := spelt.get(name)) else name for name in accepted}


@lru_cache(maxsize=128)  # Editions share most of their files.
def _parse(file: SourceFile, _path: Path | None, text: str) -> Node:
    """Files compare by name alone, so the path and the text are part of the cache's key."""
    errors: list[Diagnostic] = []
    while len(errors) < MAX_SYNTAX_ERRORS:
        try:
            tree = _lark().parse(text)
        except UnexpectedInput as failure:
            errors.append(explain(failure, file, _lark()))
            resume = _DECLARATION_START.search(text, errors[-1].span.start + 1)
            if resume is None:
                break
            text = re.sub(r"[^\n]", " ", text[: resume.start()]) + text[resume.start() :]
        else:
            if not errors:
                return _convert(tree, Span(file, 0, 0, 1, 1), 0)
            break
    raise SpecError(errors)


def _convert(item: Tree[Token] | Token, parent: Span, depth: int) -> Node:
    if isinstance(item, Token):
        start, end = item.start_pos or 0, item.end_pos or 0
        return Node(item.type, Span(parent.file, start, end, item.line or 1, item.column or 1))
    meta = item.meta
    span = parent
    if not meta.empty:
        span = Span(parent.file, meta.start_pos, meta.end_pos, meta.line, meta.column)
    if depth > MAX_TREE_DEPTH:
        raise error_at(span, f"nested more than {MAX_TREE_DEPTH} levels deep")
    children = (
        None if child is None else _convert(child, span, depth + 1) for child in item.children
    )
    return Node(str(item.data), span, tuple(children))
