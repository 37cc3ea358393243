"""The parse tree that the model is built from."""

from __future__ import annotations

from dataclasses import dataclass

from tcpspec.source import Span


@dataclass(frozen=True, eq=False)
class Node:
    """A grammar rule or a token. `children` has None for each optional part that is absent."""

    kind: str
    span: Span
    children: tuple[Node | None, ...] = ()

    def __getitem__(self, index: int) -> Node:
        child = self.children[index]
        assert child is not None, f"{self.kind} has no part {index}"
        return child

    @property
    def parts(self) -> list[Node]:
        return [child for child in self.children if child is not None]

    @property
    def text(self) -> str:
        """The source text; of a string, without its quotes."""
        return self.span.text[1:-1] if self.kind == "STRING" else self.span.text

    @property
    def number(self) -> int:
        return int(self.text, 16 if self.text.startswith("0x") else 10)
