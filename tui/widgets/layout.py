"""Where the panes of an experiment's screen go, for any size of terminal."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from textual.geometry import Region, Size

MIN_SIZE, ROOMY = Size(72, 20), Size(110, 36)
MAX_PLOTS = 6
MIN_PLOT = Size(48, 11)
"""With less than this for each, a screen shows fewer plots at a time."""
MAX_HELP_ROWS = 3
ABOVE_A_LESSON, ABOVE_A_PREDICTION = 10, 6
"""The fewest rows that a lesson leaves above it: for the plots, or for the system alone."""
FRAME = 2
"""The rows, or the columns, that a pane's frame takes."""
MAX_SYSTEM_FRACTION = 0.55
"""The system's fraction of the width. At 120×40 it just fits 32×32 sites of two columns each."""
NARROW, BESIDE_A_FIGURE = 34, 36
"""The minimum widths of the system's pane."""
RESULTS_WIDTH, TIGHT_RESULTS = 45, 41
"""The columns that the results need with error bars written out, and at the very least."""
WORTH_YIELDING = 0.85
"""The system makes room for other things if it keeps this much of its width."""
TWO_SYSTEMS_FRACTION = 0.53
"""The fraction of the height for two systems. At 120×40 each just fits 32×32 sites."""
TWO_SYSTEMS, TWO_RESULTS = 44, 36
"""The minimum widths of two systems' panes together, and of the results of two runs."""


@dataclass(frozen=True)
class Needs:
    """What `arrange` must find room for."""

    plots: int
    result_rows: int
    sparks: int
    extent: Callable[[int, int], Size]
    """Given a width and a height, this returns the size that the system's picture would take."""
    leads_with_plot: bool = False
    """One plot gets most of the screen, and the system little."""
    has_two_runs: bool = False
    lesson_rows: int = 0
    hides_plots: bool = False
    sets_parameters: bool = False
    """Whether a lesson's step has the student set parameters."""
    message_rows: int = 1
    maximised: str = ""
    """The pane that has the screen to itself. Any name but a part's means a plot."""


@dataclass(frozen=True)
class Layout:
    """The region of each pane."""

    parts: dict[str, Region]
    plots: list[Region]
    sparks_in: str = ""
    """The part that has the sparklines at its foot, if any has room."""
    sparks: int = 0
    """The number of them for which it has room."""


def _grid(area: Region, max_plots: int) -> list[Region]:
    columns = max(1, min(2, area.width // MIN_PLOT.width, max_plots // 2))
    rows = max(1, min(area.height // MIN_PLOT.height, max_plots // columns))
    lefts = [area.x + (area.width + 1) * column // columns for column in range(columns + 1)]
    tops = [area.bottom - area.height * row // rows for row in range(rows, -1, -1)]
    return [
        Region(lefts[x], tops[y], lefts[x + 1] - lefts[x] - 1, tops[y + 1] - tops[y])
        for y in range(rows)
        for x in range(columns)
    ]


def _foot(area: Region, rows: int) -> tuple[Region, Region]:
    """What is left of an area, and its last rows."""
    return area.split_horizontal(max(0, area.height - rows))


def arrange(size: Size, needs: Needs) -> Layout:
    is_roomy = size.width >= ROOMY.width and size.height >= ROOMY.height
    parts: dict[str, Region] = {}
    parts["heading"], body = size.region.split_horizontal(1)
    body, parts["keys"] = _foot(body, 1)
    if needs.maximised == "parameters":
        parts["parameters"], parts["message"] = _foot(body, MAX_HELP_ROWS)
        return Layout(parts, [])
    has_lesson = bool(needs.lesson_rows) and not needs.maximised
    # On a small screen, a lesson takes the place of the parameters and the results.
    is_compact = has_lesson and not is_roomy
    if not is_compact or needs.sets_parameters:
        has_frame = is_roomy and needs.message_rows == 1 and not (has_lesson or needs.maximised)
        body, parts["parameters"] = _foot(body, 1 + FRAME * has_frame)
    body, parts["message"] = _foot(body, needs.message_rows)
    if has_lesson:
        above = ABOVE_A_PREDICTION if needs.hides_plots else ABOVE_A_LESSON
        above = min(above, body.height // 2)
        body, parts["lesson"] = _foot(body, min(needs.lesson_rows + FRAME, body.height - above))
    if needs.maximised in ("system", "results"):
        return Layout(parts | {needs.maximised: body}, [])
    if needs.maximised:
        return Layout(parts, [body])
    if needs.has_two_runs:
        beside = _systems_above_plots(body, needs)
    else:
        beside = _system_beside_plots(body, needs, is_roomy=is_roomy, is_compact=is_compact)
    return Layout(parts | beside.parts, beside.plots, beside.sparks_in, beside.sparks)


def _systems_above_plots(body: Region, needs: Needs) -> Layout:
    """The results go beside the two systems if those can spare the room, or else below them."""
    system, plots = body.split_horizontal(math.floor(TWO_SYSTEMS_FRACTION * body.height))
    rows, spared = system.height - FRAME, body.width - TWO_RESULTS
    wide, narrow = (needs.extent(width - FRAME, rows).width for width in (body.width, spared))
    if spared >= max(TWO_SYSTEMS, narrow + FRAME) and narrow >= WORTH_YIELDING * wide:
        system, results = system.split_vertical(max(TWO_SYSTEMS, narrow + FRAME))
    else:
        plots, results = plots.split_vertical(-max(TWO_RESULTS, body.width * 3 // 7))
    max_plots = 1 if needs.leads_with_plot else min(needs.plots, MAX_PLOTS)
    return Layout({"system": system, "results": results}, _grid(plots, max_plots))


def _system_extent(
    body: Region, needs: Needs, result_rows: int, counts: range, is_system_small: bool
) -> tuple[Size, int]:
    """Return the size of the system's picture, and the first of these counts of sparklines that
    fits under it, or else 0.

    A small one leaves the room to the plots, and shares its column with the results.
    """
    rows, limit = body.height - FRAME, math.floor(MAX_SYSTEM_FRACTION * body.width)
    widest, wide = (
        max(NARROW, min(limit, body.width - beside)) for beside in (TIGHT_RESULTS, RESULTS_WIDTH)
    )
    if is_system_small:
        widest = wide = max(BESIDE_A_FIGURE, body.width * 3 // 8 - 1)
        rows -= result_rows
    largest = needs.extent(widest - FRAME, max(1, rows))
    for width, below in [*((x, count) for count in counts for x in (wide, widest)), (wide, 0)]:
        extent = needs.extent(width - FRAME, max(1, rows - below))
        if extent.width >= WORTH_YIELDING * largest.width:
            return extent + Size(0, below), below
    return largest, 0


def _system_beside_plots(body: Region, needs: Needs, *, is_roomy: bool, is_compact: bool) -> Layout:
    """The system is made as large as it can be, and the rest shares what that leaves."""
    result_rows, sparks = (0, 0) if is_compact else (needs.result_rows + FRAME, needs.sparks)
    is_system_small = needs.leads_with_plot or (bool(needs.lesson_rows) and is_roomy)
    has_other_room = is_roomy and not is_system_small
    counts = range(sparks, sparks - 1 if has_other_room else 0, -1)
    extent, below = _system_extent(body, needs, result_rows, counts, is_system_small)
    sparks_in, sparks = ("system", below) if below else ("results" * has_other_room, sparks)
    result_rows += sparks * (sparks_in == "results")
    has_spare_rows = is_roomy and (
        is_system_small or extent.height + FRAME + result_rows <= body.height
    )
    min_width = (
        RESULTS_WIDTH if has_spare_rows else BESIDE_A_FIGURE if needs.leads_with_plot else NARROW
    )
    system, plots = body.split_vertical(max(min_width, extent.width + FRAME))
    plots = plots.shrink((0, 0, 0, 1))
    if has_spare_rows or is_system_small:
        system, results = _foot(system, result_rows)
    else:
        plots, results = _foot(plots, result_rows)
    # A lesson speaks of "the plot", and a second one could give a later answer away.
    max_plots = 1 if needs.leads_with_plot or needs.lesson_rows else min(needs.plots, MAX_PLOTS)
    parts = {"system": system, "results": results}
    return Layout(parts, _grid(plots, max_plots), sparks_in, sparks)
