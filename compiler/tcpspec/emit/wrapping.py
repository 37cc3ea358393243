"""Long lines of generated Python, broken at their loosest operators."""

from collections.abc import Iterator

WIDTH = 100
INDENT = "    "

_SEPARATORS = ((", ",), (" if ", " else "), (" or ",), (" and ",), (" | ",))


def wrap(line: str) -> list[str]:
    code = line.lstrip()
    margin = line[: len(line) - len(code)]
    if len(line) <= WIDTH or code.startswith(("#", '"""')) or "  # " in code:
        return [line]
    if code.endswith(("(", "{", "[", ",")):  # Part of a statement that is on several lines.
        return [line]
    if code.startswith(("if ", "elif ")):
        word, _, condition = code[:-1].partition(" ")
        return [f"{margin}{word} (", *_expression(condition, margin + INDENT), f"{margin}):"]
    if code.startswith("def "):
        return _inside_brackets(code, margin, code.index("("), code.rindex(")"))
    if code.startswith("host."):
        return _expression(code, margin)
    head, sign, value = (
        code.partition(" ") if code.startswith("return ") else code.rpartition(" = ")
    )
    return (
        [f"{margin}{head}{sign}(", *_expression(value, margin + INDENT), f"{margin})"]
        if sign
        else [line]
    )


def _expression(text: str, margin: str, lead: str = "") -> list[str]:
    """Within brackets, where a line may end anywhere."""
    if len(margin + lead + text) <= WIDTH:
        return [margin + lead + text]
    depths = list(_depths(text))
    for separators in _SEPARATORS[1:]:
        if len(pieces := _split(text, depths, separators)) > 1:
            pieces[0] = (lead, pieces[0][1])
            return [line for word, piece in pieces for line in _expression(piece, margin, word)]
    groups = [i for i, char in enumerate(text) if char == "(" and depths[i] == 0]
    if not groups:
        return [margin + lead + text]
    start = max(groups, key=lambda i: depths.index(0, i + 1) - i)
    return _inside_brackets(
        lead + text, margin, len(lead) + start, len(lead) + depths.index(0, start + 1)
    )


def _inside_brackets(text: str, margin: str, start: int, end: int) -> list[str]:
    inner, deeper = text[start + 1 : end], margin + INDENT
    pieces = [piece for _, piece in _split(inner, list(_depths(inner)), _SEPARATORS[0])]
    lines = [""]
    for piece in [f"{piece}," for piece in pieces] if len(pieces) > 1 else pieces:
        if lines[-1] and len(f"{deeper}{lines[-1]} {piece}") > WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {piece}".lstrip()
    body = [line for packed in lines for line in _expression(packed, deeper)]
    return [margin + text[: start + 1], *body, margin + text[end:]]


def _split(text: str, depths: list[int], separators: tuple[str, ...]) -> list[tuple[str, str]]:
    """The pieces between separators that no bracket encloses, each with the separator before it."""
    pieces, word, start = [], "", 0
    for index in (index for index, depth in enumerate(depths) if depth == 0 and index >= start):
        for separator in separators:
            if text.startswith(separator, index):
                pieces.append((word, text[start:index]))
                word, start = separator.lstrip(), index + len(separator)
    return [*pieces, (word, text[start:])]


def _depths(text: str) -> Iterator[int]:
    """How deep each character is nested. A bracket counts as outside itself, a string as inside."""
    depth, quote, escaped = 0, "", False
    for char in text:
        if quote:
            quote, escaped = (
                "" if char == quote and not escaped else quote,
                char == "\\" and not escaped,
            )
            yield depth + 1
        elif char in "\"'":
            quote = char
            yield depth + 1
        else:
            depth -= char == ")"
            yield depth
            depth += char == "("
