"""A graph as source text for other tools: DOT and Mermaid."""

import re
from collections.abc import Iterator

import graphviz

from tcpspec.errors import printable
from tcpspec.render import svg
from tcpspec.render.diagram.graph import NAME, PLAIN, REMARK, Graph, Line, Link, Pen

_TABLE = '<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">{}</TABLE>>'


def dot(graph: Graph) -> str:
    face = {"fontname": "Helvetica"}
    source = graphviz.Digraph(
        graph_attr=face | {"label": _table(*map(_row, _footer(graph))), "nodesep": "0.5"},
        node_attr=face | {"shape": "box", "style": "rounded,filled"},
        edge_attr=face,
    )
    for name, node in graph.nodes.items():
        label = _table(*map(_row, node.lines))
        source.node(name, label, fillcolor=node.fill, color=node.pen.colour)
    rows = {copy.name: copy.row for copy in reversed(graph.copies)}
    for link in graph.links:
        pen = link.pens[0]
        source.edge(
            link.source,
            link.target,
            _table(*_label_rows(link)) if link.captions else None,
            color=pen.colour,
            penwidth=str(pen.width),
            style=pen.dashes,
            constraint="false" if rows[link.source] > rows[link.target] else None,
        )
    return str(source.source)


def _footer(graph: Graph) -> Iterator[Line]:
    yield Line(graph.title, NAME)
    for pen, meaning in graph.legend:
        yield Line(f"{pen.dashes} line: {meaning}", REMARK._replace(colour=pen.colour))
    for note in graph.notes:
        yield from (Line(line, REMARK) for line in svg.wrapped(note.split(), REMARK.size, 700))


def _table(*rows: str) -> str:
    return _TABLE.format("".join(rows))


def _row(line: Line) -> str:
    # Graphviz expands \N and the like even in an HTML label.
    words = svg.plain(line.text).replace("\\", "\\\\") or " "
    words = f"<B>{words}</B>" if line.font.bold else words
    font = f'<FONT POINT-SIZE="{line.font.size:g}" COLOR="{line.font.colour}">'
    return f"<TR><TD>{font}{words}</FONT></TD></TR>"


def _label_rows(link: Link) -> Iterator[str]:
    for caption in link.captions:
        yield from map(_row, caption.above)
        yield "<HR/>" * bool(caption.above and caption.below)
        yield from map(_row, caption.below)


def mermaid(graph: Graph) -> str:
    ids = {name: f"n{index}" for index, name in enumerate(graph.nodes)}
    lines = ["flowchart TB"]
    lines += [f"    %% {_coded(line.text)}" for line in _footer(graph) if line.text]
    for name, node in graph.nodes.items():
        lines.append(f'    {ids[name]}("{"<br>".join(_coded(line.text) for line in node.lines)}")')
    for link in graph.links:
        label = f'|"{"<br>".join(_caption_lines(link))}"|' if link.captions else ""
        lines.append(f"    {ids[link.source]} -->{label} {ids[link.target]}")
    for index, link in enumerate(graph.links):
        if link.pens[0] != PLAIN:
            lines.append(f"    linkStyle {index} {_style(link.pens[0])}")
    return "\n".join([*lines, ""])


def _caption_lines(link: Link) -> Iterator[str]:
    for caption in link.captions:
        yield from (_coded(line.text) for line in caption.above)
        if caption.below:
            yield "/ " + ", ".join(_coded(line.text) for line in caption.below)


def _style(pen: Pen) -> str:
    dashes = {"dashed": ",stroke-dasharray:9 5", "dotted": ",stroke-dasharray:2 4"}
    return f"stroke:{pen.colour},stroke-width:{pen.width}px{dashes.get(pen.dashes, '')}"


def _coded(text: str) -> str:
    """With Mermaid's entity codes for whatever it could take for markup."""
    return re.sub(r"[^\w ,.()\[\]=+/'-]|\b_|_\b", lambda c: f"#{ord(c[0])};", printable(text))
