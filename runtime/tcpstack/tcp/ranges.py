"""Sets of stream positions, as sorted lists of disjoint ranges `(start, end)`."""

from bisect import bisect_left

Range = tuple[int, int]


def add(ranges: list[Range], start: int, end: int) -> None:
    """Add a range, merging it with those that it touches."""
    first = last = bisect_left(ranges, (start, start))
    if first and ranges[first - 1][1] >= start:
        first -= 1
    while last < len(ranges) and ranges[last][0] <= end:
        last += 1
    if first < last:
        start, end = min(start, ranges[first][0]), max(end, ranges[last - 1][1])
    ranges[first:last] = [(start, end)]


def covering(ranges: list[Range], start: int, end: int) -> Range | None:
    """The range that has all of the given one."""
    index = bisect_left(ranges, (start + 1, start))
    return ranges[index - 1] if index and ranges[index - 1][1] >= end else None


def drop_below(ranges: list[Range], edge: int) -> None:
    while ranges and ranges[0][1] <= edge:
        del ranges[0]
    if ranges and ranges[0][0] < edge:
        ranges[0] = (edge, ranges[0][1])
