"""The layout for a column of hubs, each with its links fanned out to the right, one to a row."""

from tcpspec.render.diagram.geometry import Arrow, Box, Placement, arrow_along
from tcpspec.render.diagram.graph import BAR, Graph, Link, extent

ROW_GAP = 14
FOLLOWING_GAP = 26
"""Above a box that an arrow reaches from the one before."""
HUB_GAP = 34


def fan_out(graph: Graph) -> Placement:
    hubs, nodes = graph.hubs, graph.nodes
    spokes = [link for link in graph.links if link.source in hubs and link.target not in hubs]
    following = {link.target for link in graph.links if link.source not in hubs}
    hub_width = max(nodes[hub].size[0] for hub in hubs)
    left = hub_width + max((link.label_size[0] for link in spokes), default=0) + 64
    right = left + max((nodes[link.target].size[0] for link in spokes), default=0)
    boxes: list[tuple[str, Box]] = []
    arrows: list[Arrow] = []
    top = 0.0
    for hub in hubs:
        own = [link for link in spokes if link.source == hub]
        reaches = [_reach(graph, link, link.target in following) for link in own]
        needed = sum(map(sum, reaches)) + ROW_GAP * (len(own) - 1)
        height = max(needed, nodes[hub].size[1])
        y = top + (height - needed) / 2
        for link, (up, down) in zip(own, reaches, strict=True):
            y += up
            half = nodes[link.target].size[1] / 2
            boxes.append((link.target, Box(left, y - half, right, y + half)))
            label = _label(link, hub_width + 22, y)
            arrows.append(arrow_along(link, [(hub_width, y), (left, y)], label, on_shaft=True))
            y += down + ROW_GAP
        boxes.append((hub, Box(0, top, hub_width, top + height)))
        top += height + HUB_GAP
    placed = dict(boxes)
    for link in (link for link in graph.links if link not in spokes):
        above, below = placed[link.source], placed[link.target]
        x = above.centre[0]
        arrows.append(arrow_along(link, [(x, above.bottom), (x, below.top)], None))
    return Placement(tuple(boxes), tuple(arrows))


def _heights(link: Link) -> tuple[float, float]:
    """Of its label, above the shaft and below."""
    if not link.captions:
        return 0, 0
    return extent(link.captions[0].above)[1] + BAR, extent(link.captions[0].below)[1] + BAR


def _reach(graph: Graph, link: Link, follows: bool) -> tuple[float, float]:
    half, (above, below) = graph.nodes[link.target].size[1] / 2, _heights(link)
    return max(half + (FOLLOWING_GAP - ROW_GAP) * follows, above), max(half, below)


def _label(link: Link, x: float, y: float) -> Box | None:
    above, below = _heights(link)
    return Box(x, y - above, x + link.label_size[0], y + below) if link.captions else None
