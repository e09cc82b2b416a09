"""Which plots are shown, which pane has the focus, and where each cursor is."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from ..pictures.base import Picture
from ..pictures.chart import Chart
from ..pictures.lattice import Slices
from ..pictures.matrix import Matrix
from ..pictures.pairs import SideBySide
from ..pictures.plot.viewport import Viewport

View = Chart | Picture
PLOT = "plot "


@dataclass
class DashboardState:
    """The page, the focus and the viewports. A plot's pane is named `PLOT` plus its view."""

    views: list[str] = field(default_factory=list)
    at_once: int = 1
    """How many of the views are on the screen together."""
    first_view: int = 0
    focus: str = ""
    is_maximised: bool = False
    slice: int | None = None
    """The slice of a 3D lattice that is shown alone."""
    _offered: list[str] = field(default_factory=list)
    _wanted: str = ""
    """The view that was last turned to. It is found again when the run's views change."""
    _idle: Collection[str] = ()
    _viewports: dict[str, Viewport] = field(default_factory=dict)
    _entry: tuple[int, int] = (0, 0)

    @property
    def pages(self) -> int:
        return max(1, -(-len(self.views) // self.at_once))

    @property
    def page(self) -> int:
        return self.first_view // self.at_once % self.pages

    @property
    def views_shown(self) -> list[str]:
        """The views on the present page. The last page is filled up with views from the first."""
        first = self.page * self.at_once
        return (2 * self.views)[first : first + min(self.at_once, len(self.views))]

    @property
    def views_by_priority(self) -> list[str]:
        """The views that are shown, beginning with the one for which their page was brought up."""
        return sorted(self.views_shown, key=lambda view: self.views.index(view) != self.first_view)

    @property
    def maximised(self) -> str:
        return self.focus if self.is_maximised else ""

    def take_views(self, offered: list[str], idle: Collection[str] = ()) -> None:
        """The idle views are left out, but the present one stays until the page is turned."""
        present = self.views[self.first_view :][:1]
        if offered != self._offered:
            present = [self._wanted] * (self._wanted in offered)
        self._offered, self._idle = offered, idle
        self._list_views(*present)
        if present:
            self.first_view = self.views.index(present[0])
        self.follow_page()

    def _list_views(self, *wanted: str) -> None:
        self.views = [each for each in self._offered if each in wanted or each not in self._idle]

    def bring_up(self, view: str) -> None:
        """Turn to this view's page, or to the first page if the run has no such view."""
        self._wanted = view
        if view in self._idle:
            self._list_views(view)
        self.first_view = self.views.index(view) if view in self.views else 0
        self.follow_page()

    def start_at(self, view: str) -> None:
        """Bring up this view, with no focus, no zoom and no single slice."""
        self._viewports.clear()
        self.slice = None
        self.set_focus("", maximised=False)
        self.bring_up(view)

    def next_page(self) -> None:
        self.first_view = (self.page + 1) % self.pages * self.at_once
        self._wanted = next(iter(self.views_shown), "")
        if self.is_maximised:
            self.focus = PLOT
        self.follow_page()

    def follow_page(self) -> None:
        """The focus stays with the plots when they change."""
        shown = [PLOT + name for name in self.views_shown]
        if self.focus.startswith(PLOT) and self.focus not in shown:
            self.focus = next(iter(shown), "")

    def set_focus(self, pane: str, *, maximised: bool) -> None:
        self.focus, self.is_maximised = pane, maximised and bool(pane)
        if self.is_maximised and pane.startswith(PLOT):
            self.first_view = self.views.index(pane.removeprefix(PLOT))

    def back(self) -> None:
        """Restore a maximised plot. Anything else loses the focus."""
        keeps_focus = self.is_maximised and self.focus.startswith(PLOT)
        if not keeps_focus:
            self._viewports.pop(self.focus, None)
        self.set_focus(self.focus if keeps_focus else "", maximised=False)

    def applied(self, pane: str, view: View) -> View:
        """Return the view with its slice, or with the zoom and cursor that its pane has."""
        if isinstance(view, SideBySide):  # Charts that have no common axes cannot share a zoom.
            parts = [x if isinstance(x, Chart) else self.applied(pane, x) for x in view.parts]
            return replace(view, parts=parts)
        if isinstance(view, Slices):
            return replace(view, chosen=self.slice)
        if isinstance(view, Matrix) and pane == self.focus:
            return replace(view, cursor=self._entry)
        viewport = self._viewports.get(pane)
        if isinstance(view, Chart) and viewport and (pane == self.focus or viewport.zoom):
            return viewport.applied(view)
        return view

    def move_cursor(self, view: View, across: int, up: int) -> None:
        """Apply an arrow key to the focused pane. In a chart, up and down zoom."""
        if isinstance(view, Matrix):
            self._entry = replace(view, cursor=self._entry).moved(-up, across)
        elif isinstance(view, Chart):
            viewport = self._viewports.get(self.focus, Viewport())
            moved = viewport.zoomed(view, up) if up else viewport.moved(view, across)
            self._viewports[self.focus] = moved

    def step_slice(self, slices: Slices, direction: int) -> None:
        """The overview comes before the first slice and after the last."""
        if self.slice is not None:
            number = replace(slices, chosen=self.slice).first + direction
        elif slices.marked is not None:
            number = slices.first
        else:
            number = 0 if direction > 0 else slices.count - 1
        self.slice = number if direction and 0 <= number < slices.count else None

    def set_cursor(self, pane: str, x: float) -> None:
        self._viewports[pane] = replace(self._viewports.get(pane, Viewport()), cursor=x)

    def is_zoomed(self, pane: str) -> bool:
        return self._viewports.get(pane, Viewport()).zoom > 0
