"""The panes of an experiment's screen, all drawn from one moment of the run."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from rich.segment import Segment
from textual.app import ComposeResult
from textual.geometry import Offset, Region, Size
from textual.widget import Widget

from ...core.parameters import Values
from ..displays.base import Display
from ..pictures.base import Picture
from ..pictures.chart import Chart
from ..pictures.lattice import Slices
from ..pictures.lesson import LessonPanel
from ..pictures.matrix import Matrix
from ..pictures.pairs import SideBySide
from ..pictures.parameters import ParameterPanel
from ..pictures.plot import Plotted
from ..pictures.sparklines import Spark, Sparklines
from ..pictures.stack import Over
from ..pictures.text import Notice, Paragraph
from ..style import palette
from .canvas import Canvas, Pane
from .dashboard_state import PLOT, DashboardState, View
from .layout import FRAME, MAX_PLOTS, MIN_SIZE, Layout, Needs, arrange
from .scene import Scene, TwoRuns

FRAMED = ("system", "results", "parameters", "lesson")
PLAIN = ("heading", "keys", "message", "cramped")
"""The names of the parts with and without a frame. Later ones lie on top."""
PANELS = ("parameters", "lesson")
"""The panes that hold controls, and not a picture of the run."""
MAX_MESSAGE_ROWS = 4
CORNER = 8
"""The columns of a frame that name the key for the next plots."""
WAITING = Notice("", "")
CONCEALED = Notice("results", "They are hidden, as they would give an answer away.")


class Hit(NamedTuple):
    """A pane under the mouse, and the mouse's offset within its picture."""

    name: str
    pane: Pane
    offset: Offset

    @property
    def is_on_page_number(self) -> bool:
        x, y = self.offset
        return bool(self.pane.corner) and y < 0 and x >= self.pane.inside.width - CORNER


def _picture(view: View) -> Picture:
    if isinstance(view, SideBySide):
        return replace(view, parts=[_picture(each) for each in view.parts])
    return Plotted(view, palette.shows_any_colour()) if isinstance(view, Chart) else view


class Dashboard(Widget):
    """Lays out the panes of one run or two, and draws them all from the same moment."""

    DEFAULT_CSS = """
    Dashboard { overflow: hidden; }
    Dashboard > * { position: absolute; width: 0; height: 0; background: $background; }
    """

    def __init__(self, overlay: Callable[[str, View], View]) -> None:
        super().__init__()
        self.panes = {name: Pane(WAITING, id=name) for name in FRAMED}
        self.parts: dict[str, Canvas] = self.panes | {name: Canvas(id=name) for name in PLAIN}
        self.slots = [Pane(WAITING) for _ in range(MAX_PLOTS)]
        self.state = DashboardState()
        self.overlay = overlay
        """Given a view's name and the view, it returns what to show in its place."""
        self.hides_plots = self.hides_results = False
        self._lesson: LessonPanel | None = None
        self._panel: ParameterPanel | None = None
        self._message = self._status = Paragraph("")
        self._scene: Scene | None = None
        self._shown: dict[str, View] = {}
        """What each pane shows, before any zoom."""
        self._sparks: list[Spark] = []
        self._needs = Needs(1, 1, 0, self._extent)
        self._extents: dict[tuple[int, int], Size] = {}
        self._layout = Layout({}, [])

    def compose(self) -> ComposeResult:
        yield from self.slots
        yield from self.parts.values()

    @property
    def lesson_overflow(self) -> int:
        width, height = self._layout.parts.get("lesson", Region()).size - (FRAME, FRAME)
        return max(0, self._lesson.height(width) - height) if self._lesson else 0

    @property
    def answer_field(self) -> Region:
        """The rows that the lesson keeps free for typing in."""
        inside = self._layout.parts.get("lesson", Region()).shrink((1, 2, 1, 2))
        rows = self._lesson.field_height(inside.width + 2, inside.height) if self._lesson else 0
        return Region(inside.x, inside.bottom - rows, inside.width, rows)

    @property
    def message_row(self) -> Region:
        message = self._layout.parts.get("message", Region())
        return Region(0, message.bottom - 1, message.width, 1)

    @property
    def visible_panes(self) -> dict[str, Pane]:
        """The panes that can have the focus, in the order of the tab key."""
        plots = zip(self.state.views_shown, self.slots, strict=False)
        named = {"system": self.panes["system"]} | {PLOT + name: slot for name, slot in plots}
        has_results = self.state.is_maximised or self._layout.parts.get("results", Region()).area
        return named | ({"results": self.panes["results"]} if has_results else {})

    @property
    def cursor_view(self) -> Chart | Matrix | None:
        """The chart or matrix in which the arrows move a cursor, if the focused pane holds one."""
        if isinstance(view := self._shown.get(self.state.focus), SideBySide):
            return next((each for each in view.parts if isinstance(each, Matrix)), None)
        return view if isinstance(view, Chart | Matrix) else None

    @property
    def slices(self) -> Slices | None:
        """The picture of the system, if it can be looked through slice by slice."""
        system = self._shown.get("system")
        parts = system.parts if isinstance(system, SideBySide) else [system]
        cubes = (each for each in parts if isinstance(each, Slices))
        return max(cubes, key=lambda each: each.count, default=None)

    def hit(self, mouse: Offset) -> Hit | None:
        for name, pane in (self.panes | self.visible_panes).items():
            if pane.display and mouse in pane.region:
                return Hit(name, pane, mouse - pane.region.offset - pane.inside.offset)
        return None

    # What there is to show.

    def expect(self, display: Display, parameters: Values) -> None:
        """Take a new run's views before its first picture, so that they can be paged through."""
        self._scene = None
        self._take_views(list(display.pages(parameters)))
        self._needs = replace(self._needs, leads_with_plot=display.leads_with_plot)
        self._arrange()

    def _take_views(self, names: list[str], idle: Collection[str] = ()) -> None:
        self.state.take_views(names, idle)
        self._needs = replace(self._needs, plots=len(self.state.views))

    def show(self, scene: Scene) -> None:
        is_new, needs, self._scene = type(scene) is not type(self._scene), self._needs, scene
        self._take_views(scene.view_names, scene.idle_views)
        readout, sparks = scene.readout(is_whole=self.state.maximised == "results"), scene.sparks()
        self._shown = {"system": scene.system(), "results": readout}
        self._needs = replace(
            self._needs,
            result_rows=readout.height,
            sparks=len(sparks),
            has_two_runs=isinstance(scene, TwoRuns),
        )
        if is_new:
            self._extents = {}
        if is_new or self._needs != needs:
            self._arrange(redraw=False)
        if self.hides_results:
            self._shown["results"], sparks = CONCEALED, []
        self._sparks = sparks
        for name in self.state.views_shown[: len(self._layout.plots)]:
            self._shown[PLOT + name] = self.overlay(name, scene.view(name))
        for name in self._shown:
            self.paint(name)

    def paint(self, name: str) -> None:
        state, pane = self.state, self.panes.get(name) or self.visible_panes[name]
        picture = _picture(state.applied(name, self._shown[name]))
        if name == self._layout.sparks_in:
            rows = self._layout.sparks
            picture = Over(picture, Sparklines(self._sparks[:rows]), rows)
        pane.is_focused = name == state.focus
        if pane is self.slots[0]:
            page = f" {state.page + 1}/{state.pages}"
            pane.corner = [Segment("v", palette.KEY), Segment(page)] * (state.pages > 1)
        pane.show(picture)

    def show_parameters(self, panel: ParameterPanel) -> None:
        if panel != self._panel:
            self._panel = panel
            self.panes["parameters"].show(panel)

    def show_lesson(self, panel: LessonPanel | None) -> None:
        if panel != self._lesson:
            self._lesson = panel
            self._arrange()
            self.panes["lesson"].show(panel)

    def show_message(self, status: Paragraph, note: Paragraph | None) -> None:
        """A note takes the place of the status message for a while."""
        message = note or status
        if (message, status) != (self._message, self._status):
            self._message, self._status = message, status
            self._arrange()
            self.parts["message"].show(message)

    def redraw(self) -> None:
        """Lay out and draw again. Call this whenever `state` has changed."""
        self._arrange(redraw=False)
        self.panes["parameters"].is_focused = self.state.focus == "parameters"
        self.panes["parameters"].show(self._panel)
        if self._scene:
            self.show(self._scene)

    # Where each pane goes.

    def on_resize(self) -> None:
        self._arrange()

    def _extent(self, width: int, height: int) -> Size:
        """Measure the system's picture, once for each run so that the panes stay put."""
        if (width, height) not in self._extents:
            system = self._shown.get("system")
            if system is None or isinstance(system, Chart):
                return Size(min(width, 2 * height), height)
            # The pane must suit a single slice too.
            kinds = [_picture(system)]
            kinds += [replace(system, chosen=0)] if isinstance(system, Slices) else []
            sizes = [(x.width, len(x.lines)) for x in (each.draw(width, height) for each in kinds)]
            self._extents[width, height] = Size(*map(max, zip(*sizes, strict=True)))
        return self._extents[width, height]

    def _arrange(self, *, redraw: bool = True) -> None:
        if not self.size.area:
            return
        # The status message gets rows of its own, or a warning would hide the number that it is
        # about. A long note only grows upwards over its neighbours, so that nothing else moves. A
        # lesson's words must not be covered, and it has no row to spare for an empty message.
        lesson, size = self._lesson, Size(*map(max, self.size, MIN_SIZE))
        own_rows, rows = (
            min(MAX_MESSAGE_ROWS, max(0 if lesson else 1, len(each.draw(size.width).lines)))
            for each in (self._status, self._message)
        )
        needs = replace(self._needs, message_rows=own_rows, maximised=self.state.maximised)
        if lesson:
            needs = replace(
                needs,
                message_rows=rows,
                lesson_rows=lesson.height(size.width - FRAME),
                hides_plots=lesson.hides_plots,
                sets_parameters=lesson.sets_parameters,
            )
        earlier, self._layout = self._layout, arrange(size, needs)
        regions: dict[Canvas, Region] = dict.fromkeys((*self.slots, *self.parts.values()), Region())
        regions |= zip(self.slots, self._layout.plots, strict=False)
        regions |= {self.parts[name]: region for name, region in self._layout.parts.items()}
        message = self.parts["message"]
        regions[message] = regions[message].grow((max(0, rows - regions[message].height), 0, 0, 0))
        if size != self.size:
            regions[self.parts["cramped"]] = self.size.region
            needed = f"{MIN_SIZE.width}×{MIN_SIZE.height}"
            plea = f"The terminal is too small: make it {needed} or larger. The run goes on."
            self.parts["cramped"].show(Paragraph(plea, palette.TITLE))
        for widget, region in regions.items():
            widget.move_to(region)
        if self._layout.plots:
            self.state.at_once = len(self._layout.plots)
            self.state.follow_page()
        if redraw and self._scene and self._layout != earlier:
            self.show(self._scene)
