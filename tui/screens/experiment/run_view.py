"""The part of a screen that turns a run's reports into pictures."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from textual.screen import Screen

from ....core.experiments.preview import Recipe
from ....core.experiments.setting_up import Progress
from ....core.inputs import inputs_among
from ....core.own.declaring import own_code
from ....core.parameters import Values
from ....core.steps import Step
from ...displays import Display
from ...pictures.chart import Chart
from ...pictures.pairs import SideBySide
from ...pictures.particles import ParticleView
from ...pictures.plot.kept import KeptRuns, RunName
from ...pictures.text import Heading, Notice, Paragraph, StepCard
from ...running.driver import Build, Frame, Report
from ...running.form import Form
from ...running.live_run import LiveRun
from ...running.settings import Budget
from ...running.solutions import Solutions
from ...running.versus import Sides, Versus
from ...widgets.dashboard import Dashboard
from ...widgets.dashboard_state import View
from ...widgets.scene import OneRun, TwoRuns
from .keys import HEADING_KEYS, VERSUS
from .notes import Notes
from .status import state_of, status_message


class RunView:
    """A live run or two, their parameters and the dashboard that shows them. It takes no keys.

    A screen mounts `dashboard` and opens `run`. The view calls `changed` whenever the screen
    should draw its controls again, and `failed` with any error of the run.
    """

    def __init__(
        self,
        screen: Screen,
        display_type: type[Display],
        given: Values,
        budget: Budget,
        changed: Callable[[], None],
        failed: Callable[[Exception], None],
    ) -> None:
        self._screen, self._changed, self._failed = screen, changed, failed
        self.display_type = display_type
        values = {**display_type.preset, **given}
        self.form = Form(display_type.experiment, values, display_type.featured)
        self.versus: Versus | None = None
        """The parameters of both runs, while there is a second."""
        solutions = Solutions(screen, self.redraw, failed)
        self.run = LiveRun(screen, display_type, budget, solutions, self._show_report)
        self.notes = Notes(screen, self.run, changed)
        self.dashboard, self.kept = Dashboard(self.overlay), KeptRuns()
        self.gist = ""
        """A line that says what there is to see. If it is empty, the display's own is shown."""
        self.may_hurry = True
        """Whether the display may raise the pace once the opening of a run has been seen."""

    @property
    def shown_type(self) -> type[Display]:
        """The display with the title and the help of the file that is running, if it is a file."""
        return self.display_type.of(self.form.values)

    @property
    def run_name(self) -> RunName:
        return RunName(self.shown_type.title(), self.form.settings())

    @property
    def forms(self) -> Sequence[Form]:
        return self.versus.forms if self.versus else [self.form]

    @property
    def controls(self) -> Form | Versus:
        """What the panel of parameters shows, and the arrows move through."""
        return self.versus or self.form

    @property
    def chosen_sides(self) -> Sides:
        """The runs to which the chosen parameter belongs."""
        return self.versus.sides if self.versus else (0,)

    @property
    def shown_runs(self) -> list[OneRun]:
        return [OneRun(*each) for each in self.run.shown]

    def start_afresh(self, pace: float | None = None) -> None:
        given = self.versus.for_new_runs()[0] if self.versus else self.form.for_new_run()
        self.start(Recipe(self.form.experiment, given), pace=pace, is_fresh=True)

    def compare(self, changes: Values) -> None:
        """Run a second run with these changes, or none if there are none. The first goes on."""
        self.versus, given = Versus(self.form, changes) if changes else None, self.form.values
        if self.versus and "seed" in changes:
            self.versus.forms[1].for_new_run()
        is_paused = self.run.paused and not (changes or self.run.failure)
        self.start(
            lambda run: run or self.form.experiment(given), paused=is_paused, keeps_first=True
        )

    def start(
        self,
        build: Build,
        *,
        paused: bool = False,
        pace: float | None = None,
        **how: bool,
    ) -> None:
        second = Recipe(self.form.experiment, self.forms[1].values) if self.versus else None
        resolved = [form.resolved for form in self.forms]
        self.run.start(build, resolved, second, paused=paused, **how)
        self.dashboard.expect(self.run.display, self.form.resolved)
        self.notes.drop()
        if pace:
            self.run.suggest_pace(pace)

    def _show_report(self, report: Report) -> None:
        match report:
            case Frame():
                if all(snapshot.status.halted for _, snapshot in self.run.shown):
                    self.notes.shown = None
                paces = (display.later_pace(snapshot) or 0 for display, snapshot in self.run.shown)
                if self.may_hurry and (pace := min(paces)):
                    self.run.suggest_pace(pace)
                if self._screen.is_active:
                    self._show_runs()
                    self.run.frame_drawn()
            case Progress(particles=particles) if particles and not self.run.snapshot:
                self.dashboard.panes["system"].show(ParticleView(particles))
            case str(text):
                self.notes.say(text)
            case Exception() as error:
                self._failed(error)
        for form, (_, snapshot) in zip(self.forms, self.run.shown, strict=False):
            form.learn_from(snapshot.status.parameters)
        self._changed()

    def _show_runs(self) -> None:
        if runs := self.shown_runs:
            versus = self.versus
            self.dashboard.show(TwoRuns(versus.labels(), runs) if versus and runs[1:] else runs[0])

    def redraw(self) -> None:
        self._show_runs()
        self._changed()

    def draw_controls(self, message: Paragraph) -> None:
        """Draw the heading, the parameters and the status line."""
        files = (
            self.form.experiment.parameter(name).brief(own)
            for name, own in (own_code(self.form.values) | inputs_among(self.form.values)).items()
            if self.forms[-1].values.get(name) == own and self.shown_type is self.display_type
        )
        board, title = self.dashboard, ", ".join([self.shown_type.title(), *files])
        board.show_parameters(self.controls.panel())
        board.show_message(message, self.notes.shown)
        board.parts["heading"].show(Heading(title, state_of(self.run), HEADING_KEYS))

    def overlay(self, name: str, view: View) -> View:
        """Put an explained move in the place of the first plot, and kept runs under any chart."""
        if self.run.explained and name == self.dashboard.state.views_shown[0]:
            steps = (each.explained or "" for each in self.run.sides)
            cards = [StepCard(x) if isinstance(x, Step) else Notice("", x) for x in steps]
            return SideBySide(self.versus.labels(), cards) if self.versus else cards[0]
        if isinstance(view, Chart) and len(self.kept):
            return self.kept.under(view, self.run_name)
        return view

    def status_message(self) -> Paragraph:
        if self.dashboard.state.maximised == "parameters":
            return Paragraph(self.controls.chosen.explanation)
        captions = map(self.display_type.captions.get, self.dashboard.state.views_by_priority)
        gist = next(filter(None, captions), self.gist)
        if self.dashboard.cursor_view:
            gist = "The arrows now move a cursor in this pane. Press esc to set parameters again."
        elif self.versus:
            unit, sides = self.form.experiment.time_unit, self.versus.sides
            changed = "both" if sides[1:] else f"only {self.versus.labels()[sides[0]].tag}"
            gist = f"A and B make equal numbers of {unit}. ←→ change {changed}; {VERSUS} closes B."
        elif self.form.panel().selected:  # The gist's arrows fit only the first parameter.
            gist = self.form.chosen.help
        return status_message(self.run, gist)
