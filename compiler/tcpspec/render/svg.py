"""What the pictures share: colours, fonts, the width of text, and escaped SVG elements."""

from html import escape

from tcpspec.errors import printable

INK = "#1f2937"
SLATE = "#566273"
FAINT = "#76808f"
MIST = "#c5ccd6"
PAPER = "#f4f6f9"
BLUE = "#14509e"
PALE_BLUE = "#e6effb"
ORANGE = "#b8530a"
PALE_ORANGE = "#fdf1e3"
GREEN = "#13733b"
PALE_GREEN = "#e4f5ea"
RED = "#b3261e"
PALE_RED = "#fdecea"
PURPLE = "#6f3fb5"

# The fonts of each list have the same widths, so a layout holds on any machine.
SANS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
MONO = "Menlo, 'Liberation Mono', 'Courier New', monospace"
MONO_WIDTH = 0.602

_SANS_WIDTHS = {
    character: width
    for characters, width in (
        ("ijl'|", 0.23),
        ("ftI .,:;!/[]\\", 0.28),
        ('r-()"{}', 0.34),
        ("cksvxyzJ", 0.5),
        ("FTZ<>=+", 0.61),
        ("ABEKPSVXY&", 0.67),
        ("CDHNRUw", 0.73),
        ("GOQ", 0.78),
        ("Mm", 0.84),
        ("W%@", 0.96),
    )
    for character in characters
}


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In the sans-serif font."""
    ems = sum(_SANS_WIDTHS.get(c, 0.56 if c.isascii() else 1.0) for c in text)
    return ems * size * (1.06 if bold else 1.0)


def wrapped(words: list[str], size: float, width: float, gap: str = " ") -> list[str]:
    lines: list[str] = []
    for word in words:
        if lines and text_width(lines[-1] + gap + word, size) <= width:
            lines[-1] += gap + word
        else:
            lines.append(word)
    return lines


def element(name: str, *children: str, **attributes: str | float | None) -> str:
    """`children` are markup already. An underscore in an attribute's name stands for a hyphen."""
    written = "".join(
        f' {key.strip("_").replace("_", "-")}="{_value(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{''.join(children)}</{name}>" if children else f"<{name}{written}/>"


def text(
    words: str, x: float, y: float, size: float, fill: str = INK, **more: str | float | None
) -> str:
    return element("text", plain(words), x=x, y=y, font_size=size, fill=fill, **more)


def plain(words: str) -> str:
    return escape(printable(words))


def document(width: float, height: float, title: str, parts: list[str]) -> str:
    return element(
        "svg",
        element("title", plain(title)),
        element("rect", width=width, height=height, fill="white"),
        *(f"\n{part}" for part in [*parts, ""]),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {_value(width)} {_value(height)}",
        font_family=SANS,
    )


def _value(value: str | float) -> str:
    return plain(value) if isinstance(value, str) else f"{value:.1f}".removesuffix(".0")
