"""The results as a table in Markdown, and as a picture."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from statistics import mean

from .meter import STEP, Flow
from .runs import Outcome

_SMOOTHED = 5  # samples


def _cases(outcomes: Sequence[Outcome]) -> list[list[list[Outcome]]]:
    return [
        [list(runs) for _, runs in groupby(case, lambda o: o.run.stack)]
        for _, case in groupby(outcomes, lambda o: (o.run.path, o.run.role))
    ]


def _shares(runs: Sequence[Outcome]) -> str:
    ends = dict.fromkeys(f"{pick(each.share for each in runs):.2f}" for pick in (min, max))
    return f", {' to '.join(ends)} of both" if runs[0].rival else ""


def table(outcomes: Sequence[Outcome]) -> str:
    """Each case has tcpstack's runs, and then Linux's if it ran. A figure is their mean."""
    lines = [
        "| path | the end | goodput | Linux's | ratio | resent | Linux's |",
        "|---|---|--:|--:|--:|--:|--:|",
    ]
    for case in _cases(outcomes):
        means = [mean(each.goodput for each in runs) for runs in case]
        goodputs = [f"{share:.0%}{_shares(runs)}" for share, runs in zip(means, case, strict=True)]
        resent = [f"{mean(each.flow.resent for each in runs):.2%}" for runs in case]
        ratio = [f"{means[0] / max(linux, 1e-9):.2f}" for linux in means[1:]] or ["", ""]
        run = case[0][0].run
        cells = [run.path.title, run.role, *goodputs, *ratio, *resent, ""][:7]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _megabits(flow: Flow) -> list[float]:
    acked = [0] * _SMOOTHED + [acknowledged for acknowledged, _ in flow.samples]
    return [
        (b - a) * 8 / (1000 * STEP * _SMOOTHED)
        for a, b in zip(acked, acked[_SMOOTHED:], strict=False)
    ]


def plot(outcomes: Sequence[Outcome], file: Path) -> None:
    """A row for each path: the window in use and the goodput, for each role."""
    from matplotlib.figure import Figure

    paths = list(dict.fromkeys(each.run.path for each in outcomes))
    roles = list(dict.fromkeys(each.run.role for each in outcomes))
    figure = Figure(figsize=(8 * len(roles), 1.9 * len(paths) + 0.4), layout="constrained")
    grid = figure.subplots(len(paths), 2 * len(roles), squeeze=False)
    for each in outcomes:
        run, flow = each.run, each.flow
        row, column = paths.index(run.path), 2 * roles.index(run.role)
        times = [index * STEP / 1000 for index in range(len(flow.samples))]
        curves = {
            "unacknowledged, KB": [n / 1000 for _, n in flow.samples],
            "Mbit/s": _megabits(flow),
        }
        for axes, (unit, values) in zip(grid[row, column:], curves.items(), strict=False):
            axes.plot(times, values, label=run.stack, linewidth=1)
            axes.set_title(f"{run.path.title}; {run.role}: {unit}", fontsize=9)
            axes.set_xlim(0, run.seconds)
            axes.tick_params(labelsize=8)
        grid[row, column + 1].set_ylim(0, 1.5 * run.rate / 1e6)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("seconds", fontsize=9)
    figure.savefig(file)
