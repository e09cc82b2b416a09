"""The screen of a sweep."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rich.style import Style
from textual import events
from textual.app import ComposeResult
from textual.geometry import Region
from textual.screen import Screen

from ....core.experiments import BY_NAME
from ....core.files import FileError
from ....core.parameters import ParameterError, Values, quoted, suggestion
from ....core.studies.sweeps.curves import varied
from ....core.studies.sweeps.table import Run
from ...displays import DISPLAYS
from ...displays.sweep import Choices, SweepPlot, chart_of, words
from ...displays.sweep.chart import with_cursor
from ...displays.sweep.plot import LAWS
from ...pictures.plot import Plotted
from ...pictures.text import Heading, KeyBar, Keys, Paragraph
from ...running.live_sweep import LiveSweep
from ...running.pacing import FramePacer
from ...running.settings import Settings
from ...running.threads import in_thread
from ...style import palette
from ...style.glyphs import spelled
from ...widgets.canvas import Canvas, Pane
from ...widgets.text_fields import ValueEntry
from ..key_clicks import press_key_under
from .cursor import Cursor, Pointed
from .files import SweepFiles
from .help import KEYS, help_page
from .results import ResultList
from .status import progress, status
from .typed import changes_for

SCALES = ((False, False), (True, True), (False, True), (True, False))
"""Whether x and y are logarithmic, in the order of the key."""
REST_SECONDS = {False: 0.1, True: 1.0}
"""The least time between two frames, by whether the link is remote."""
MESSAGE_ROWS = 3


class SweepScreen(Screen[str]):
    """Plots a sweep as its points arrive. It is dismissed with a line on where they were saved.

    `open_run` gives the screen of a live run. It is passed in, since that screen imports this one.
    """

    AUTO_FOCUS = ""
    DEFAULT_CSS = "SweepScreen { overflow: hidden; } SweepScreen Canvas { position: absolute; }"
    BINDINGS = [*KEYS]

    def __init__(
        self, live: LiveSweep, settings: Settings, open_run: Callable[..., Screen[Any]]
    ) -> None:
        super().__init__()
        self.live, self._settings, self._open_run = (
            live,
            replace(settings, checkpoint=None),
            open_run,
        )
        self.files, self._display = SweepFiles(live, settings), DISPLAYS[live.sweep.experiment]
        if settings.remote:
            live.jobs = live.jobs or 1
        self._arrange_runs()
        self._cursor = Cursor()
        self._note: Paragraph | None = None
        self._adds = False
        self._is_stale, self.takes_keys = asyncio.Event(), asyncio.Event()
        self.takes_keys.set()
        self._heading, self._keys = Canvas(), Canvas()
        self._results, self._plot = Pane(), Pane()
        self._reading, self._message, self._entry = Canvas(), Canvas(), ValueEntry()

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._results, self._plot, self._reading, self._message)
        yield from (self._keys, self._entry)

    def on_mount(self) -> None:
        call = asyncio.get_running_loop().call_soon_threadsafe
        self.live.start(
            lambda: call(self._is_stale.set), lambda x: call(self._say, x, palette.WARNING)
        )
        self.run_worker(self._follow())

    def on_unmount(self) -> None:
        self.app.partings.append(self.close())  # pyright: ignore  # It prints them as it ends.

    def close(self) -> str:
        self.live.stop()
        return self.files.parting()

    # Drawing.

    async def _follow(self) -> None:
        """Draw when something has arrived. A sweep at rest sends nothing."""
        pacer = FramePacer(self._settings.budget, self.app._driver)
        while True:
            await self._is_stale.wait()
            while wait := pacer.wait():
                await asyncio.sleep(wait)
            self._is_stale.clear()
            if self.is_active:
                self._choose()
            await asyncio.sleep(REST_SECONDS[self._settings.remote])

    def on_screen_resume(self) -> None:
        self._choose()

    def on_resize(self) -> None:
        self._draw()

    def _arrange_runs(self) -> None:
        """Take the runs once, so that the heading and the plot show the same moment."""
        live, self._sweep = self.live, self.live.sweep
        self.plot = plot = SweepPlot(self._sweep.runs, self._sweep.axes, live.choices)
        self._chart = chart_of(plot, live.exact)

    def _choose(self, **changes: Any) -> None:
        """Change the choices, and take in the runs so far."""
        live, across = self.live, self.plot.across
        live.choices = wanted = replace(live.choices, **changes)
        self._arrange_runs()
        if (plot := self.plot).names:  # From now on, new points change neither axis.
            if wanted.result and wanted.result not in plot.names and plot.across == across:
                advice = suggestion(wanted.result, plot.names)
                self._note = Paragraph(
                    f"There is no result {quoted(wanted.result)}; {advice}", palette.WARNING
                )
            live.choices = replace(wanted, result=plot.result, across=plot.across)
        live.solve(plot.across)
        self._draw()

    def _draw(self) -> None:
        (width, height), plot = self.size, self.plot
        side = 0 if width < 60 else 23 if width < 110 else 31
        rows = max(0, height - 2 - MESSAGE_ROWS)
        regions = {
            self._heading: Region(0, 0, width, 1),
            self._results: Region(0, 1, side, rows),
            self._plot: Region(side, 1, width - side, rows),
            self._reading: Region(0, rows + 1, width, 1),
            self._message: Region(0, rows + 2, width, MESSAGE_ROWS - 1),
            self._keys: Region(0, height - 1, width, 1),
        }
        for widget, region in regions.items():
            widget.move_to(region)
        chart, reading = self._chart, Paragraph("")
        if pointed := self._pointed():
            chart, run = with_cursor(chart, pointed.curve, pointed.index), pointed.run
            reading = Paragraph(
                words.reading(plot, run), palette.ERROR if run.failure else palette.TITLE, 1
            )
        self._heading.show(Heading(self._title, self._state(), self._named("?", "q", "esc")))
        self._results.show(ResultList(plot.names, plot.result, plot.measured))
        self._plot.show(Plotted(chart, palette.shows_any_colour()))
        self._reading.show(reading)
        self._message.show(replace(self._note or self._status(), max_rows=MESSAGE_ROWS - 1))
        self._keys.show(KeyBar(self._key_bar()))

    @property
    def _title(self) -> str:
        return f"Sweep of {self.live.sweep.name}"

    def _state(self) -> str:
        is_timing = self.live.needs_budget
        return "timing a trial run…" if is_timing else progress(self._sweep, self.plot.finished)

    def _status(self) -> Paragraph:
        if self.live.failure:
            return Paragraph(f"The sweep has stopped: {self.live.failure}", palette.ERROR)
        return status(self._sweep, self.plot, self._pointed())

    def _named(self, *keys: str) -> Keys:
        named = {each.key_display or each.key: each.description for each in KEYS}
        return [(key, named[key]) for key in keys]

    def _key_bar(self) -> Keys:
        plot = self.plot
        keys = ["↑↓", "←→", *["tab"] * (plot.curve_count > 1), "f", *"[" * bool(plot.choices.law)]
        return self._named(*keys, "g", "enter", "e", *"x" * (len(plot.every_across) > 1), "a", "n")

    def _say(self, text: str, style: Style = palette.TITLE) -> None:
        """A note stays until the next key."""
        self._note = Paragraph(text, style)
        self._draw()

    def on_key(self) -> None:
        if self._note:
            self._note = None
            self._draw()

    # The cursor.

    def _pointed(self) -> Pointed | None:
        return self._cursor.on(self.plot)

    def _point_at(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._draw()

    def action_move(self, steps: int) -> None:
        if pointed := self._pointed():
            self._point_at(pointed.moved(steps))

    def action_curve(self, direction: int) -> None:
        if pointed := self._pointed():
            curve = _after(self.plot.curves, pointed.curve, direction)
            self._point_at(Cursor(curve.label, pointed.x))

    def on_click(self, event: events.Click) -> None:
        if press_key_under(event, self):
            return
        self._note = None
        for pane in (self._results, self._plot):
            column, row = event.screen_offset - pane.region.offset - pane.inside.offset
            if not (pane.display and pane.inside.size.contains(column, row)):
                continue
            if isinstance(shown := pane.picture, ResultList):
                if row < len(names := shown.shown(pane.inside.height)):
                    self._choose(result=names[row])
            elif isinstance(shown, Plotted) and (pointed := self._pointed()):
                x = shown.value_at(column, *pane.inside.size)
                self._point_at(Cursor(pointed.curve.label, 10**x if shown.chart.log_x else x))
                if event.chain == 2:
                    self.action_open()

    def on_mouse_scroll_up(self) -> None:
        self.action_result(-1)

    def on_mouse_scroll_down(self) -> None:
        self.action_result(1)

    # The choices.

    def action_result(self, direction: int) -> None:
        if names := self.plot.names:
            self._choose(result=_after(names, self.plot.result, direction))

    def action_across(self) -> None:
        if len(every := self.plot.every_across) == 1:
            self._say("Only one parameter varies. Press a and type NAME=VALUES to vary another.")
            return
        self._cursor = Cursor()
        self._choose(across=_after(every, self.plot.across), fit_from=-math.inf, fit_to=math.inf)

    def action_log(self) -> None:
        choices = self.plot.choices
        scales = [each for each in SCALES if self.plot.is_numeric or not each[0]]
        log_x, log_y = _after(scales, (choices.log_x, choices.log_y))
        self._choose(log_x=log_x, log_y=log_y)

    def action_fit(self) -> None:
        self._choose(law=_after(["", *LAWS], self.live.choices.law))

    def action_trim(self, end: str) -> None:
        if not self.live.choices.law:
            self._say("That key limits a fit. Press f for one.")
        elif pointed := self._pointed():
            x = pointed.x
            self._choose(
                **{end: getattr(Choices, end) if getattr(self.live.choices, end) == x else x}
            )

    # Other points.

    @property
    def _swept(self) -> str:
        """The parameter of bare values. That is x, unless x is within each run or is its number."""
        names = varied(self.live.sweep.axes)
        return self.plot.across if self.plot.across in names else next(iter(names), "")

    def action_ask(self, adds: bool) -> None:
        self._adds, name = adds, self._swept.replace("_", "-") or "values"
        verb, ending = ("add", "; enter alone fills gaps") if adds else ("new", "")
        prompt = f"{verb} {name}: 1,2,3 or START:STOP:COUNT or NAME=VALUES{ending}"
        self._entry.open(spelled(prompt), Region(0, self.size.height - 1, self.size.width, 1))

    def on_input_submitted(self, event: ValueEntry.Submitted) -> None:
        self._entry.close()
        live, across, adds = self.live, self._swept, self._adds
        if event.value.strip() or adds:
            self._work(
                lambda: live.change(*changes_for(live.sweep, across, event.value, adds=adds))
            )

    def _work(self, job: Callable[[], str | None]) -> None:
        """Do something slow on a thread, while the keys wait, and show what it says."""

        async def work() -> None:
            try:
                said = await in_thread(job)
                self._note = Paragraph(said, palette.TITLE) if said else None
            except Exception as error:
                kind = f"{type(error).__name__}: " * (
                    not isinstance(error, ParameterError | FileError)
                )
                self._note = Paragraph(f"{kind}{error}", palette.ERROR)
            self._choose()
            self.takes_keys.set()

        self.takes_keys.clear()
        self.run_worker(work())

    # Other screens, and files.

    def action_open(self) -> None:
        if pointed := self._pointed():
            try:
                given = self._display.experiment.validate(_parameters_of(pointed.run))
                self.app.push_screen(self._open_run(self._display, self._settings, given))
            except ParameterError as error:
                self._say(f"That point cannot run: {error}", palette.ERROR)

    def action_export(self) -> None:
        self._say("Exporting…")
        self._work(self.files.export)

    def action_help(self) -> None:
        self.app.push_screen(help_page(self._title))

    def action_leave(self) -> None:
        self.dismiss(self.close())


def _after(options: list[Any], present: Any, direction: int = 1) -> Any:
    return options[(options.index(present) + direction) % len(options)]


def _parameters_of(run: Run) -> Values:
    """The point's own seed makes the live run the same one. It has no budget, so it goes on."""
    point = run.point
    return point.parameters | {"seed": point.seed, BY_NAME[point.experiment].time_unit: None}
