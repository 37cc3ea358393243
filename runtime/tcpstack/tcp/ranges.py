"""Sets of stream positions, as sorted lists of disjoint ranges `(start, end)`.

Each function finds its place by bisection, and then looks only at the ranges that it touches.
"""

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


def overlapping(ranges: list[Range], start: int, end: int) -> slice:
    """Where the ranges lie that share a position with the given one."""
    first = bisect_left(ranges, (start, start))
    if first and ranges[first - 1][1] > start:
        first -= 1
    return slice(first, bisect_left(ranges, (end, end), first))


def within(ranges: list[Range], start: int, end: int) -> list[Range]:
    """The parts of the given range that are in the set."""
    found = ranges[overlapping(ranges, start, end)]
    return [(max(left, start), min(right, end)) for left, right in found]


def gaps(ranges: list[Range], start: int, end: int) -> list[Range]:
    """The parts of the given range that are not."""
    found = []
    if ranges:
        for left, right in ranges[overlapping(ranges, start, end)]:
            if left > start:
                found.append((start, left))
            start = right
    if start < end:
        found.append((start, end))
    return found


def remove(ranges: list[Range], start: int, end: int) -> int:
    """Take a range out. Returns how many of its positions were in the set."""
    if not ranges or not (found := ranges[place := overlapping(ranges, start, end)]):
        return 0
    kept = [(a, b) for a, b in ((found[0][0], start), (end, found[-1][1])) if a < b]
    ranges[place] = kept
    return sum([b - a for a, b in found]) - sum([b - a for a, b in kept])


def drop_below(ranges: list[Range], edge: int) -> int:
    return remove(ranges, ranges[0][0], edge) if ranges and ranges[0][0] < edge else 0
