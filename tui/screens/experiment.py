"""The screen of every experiment: it turns keys into commands, and frames into pictures."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from rich.style import Style
from textual.app import ComposeResult
from textual.binding import Binding
from textual.events import Key
from textual.message import Message
from textual.screen import Screen
from textual.timer import Timer

from ...core.experiments.base import Experiment, Snapshot, fresh_seed
from ...core.parameters import Parameter, ParameterError, Values
from ...core.results import disagreements
from .. import palette
from ..displays import Display
from ..driver import Compiling, Driver, Failure, Frame, Note, Report
from ..numbers import abbreviated
from ..pictures.parameters import ParameterPanel
from ..pictures.text import Heading, KeyBar, Paragraph
from ..solutions import Solutions
from ..threads import in_thread
from ..widgets.dashboard import Dashboard
from ..widgets.value_entry import ValueEntry
from .help import HelpScreen

FRAME_SECONDS = 1 / 12
NOTE_SECONDS = 8
PACES = (*(digit * 10.0**power for power in range(-3, 7) for digit in (1, 3)), math.inf)
BAR_KEYS = ("↑↓←→", "v", "r", "[]", "s")
HEADING_KEYS = ("?", "q", "esc")

KEYS = [
    Binding("space", "pause", "pause", key_display="space", tooltip="pause, go on"),
    Binding("s", "step", "step", tooltip="make one move"),
    Binding("up", "select(-1)", "set", key_display="↑↓←→", tooltip="↑↓ choose, ←→ change"),
    Binding("down", "select(1)"),
    Binding("left", "nudge(-1)"),
    Binding("right", "nudge(1)"),
    Binding("enter", "type", "type", tooltip="type a parameter's value"),
    Binding("left_square_bracket", "pace(-1)", "pace", key_display="[]", tooltip="slower, faster"),
    Binding("right_square_bracket", "pace(1)"),
    Binding("v", "view", "view", tooltip="next plots"),
    Binding("r", "restart", "restart", tooltip="restart"),
    Binding("z", "call('reset_averages')", "reset", tooltip="reset the averages"),
    Binding("f", "call('next_stage')", "next f", tooltip="next stage: f → √f, clear H"),
    Binding("a", "call('toggle_automatic')", "auto", tooltip="f automatic or by hand"),
    Binding("question_mark", "help", "help", key_display="?", tooltip="this help"),
    Binding("escape", "app.pop_screen", "back", key_display="esc", tooltip="back"),
    Binding("q", "app.quit", "quit", tooltip="quit"),
]


class Reported(Message):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report


class ExperimentScreen(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS = list(KEYS)

    def __init__(self, display_type: type[Display], given: Values) -> None:
        super().__init__()
        self.display_type, self.experiment = display_type, display_type.experiment
        self.parameters = self.experiment.validate({**display_type.preset, **given})
        self.driver = Driver(lambda report: self.post_message(Reported(report)))
        self.dashboard, self.entry = Dashboard(), ValueEntry()
        self.solutions = Solutions(self, self._draw_everything, self._show_failure)
        self.run_display = display_type(self.solutions)
        self.snapshot: Snapshot | None = None
        self.paused = False
        self.pace = display_type.pace(self.resolved)
        self._seed_is_chosen = self.parameters["seed"] is not None
        self._pace_is_chosen = self._compiling = False
        self._run = self._selected = 0
        self._rate = 0.0
        self._note: Paragraph | None = None
        self._timers_by_job: dict[str, Timer] = {}

    def compose(self) -> ComposeResult:
        yield self.dashboard
        yield self.entry

    def on_mount(self) -> None:
        self.action_restart()
        # Importing numba holds the interpreter for a while, so the first frame goes out before it.
        self.call_after_refresh(self.run_worker, self._simulate)

    async def _simulate(self) -> None:
        await in_thread(self.driver.run)

    def on_unmount(self) -> None:
        self.driver.stop()

    def on_screen_resume(self) -> None:
        self._draw_everything()
        self.driver.request_frame()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw_controls)

    # Reports from the worker.

    def on_reported(self, message: Reported) -> None:
        match message.report:
            case Frame() as frame if frame.run == self._run:
                self.snapshot, self._rate, self._compiling = frame.snapshot, frame.rate, False
                if frame.snapshot.status.halted:
                    self._note = None
                if self.is_active:
                    self.dashboard.show_run(
                        self.run_display, frame.snapshot, everything=not frame.asked_for
                    )
                    self._after("frame", FRAME_SECONDS, self.driver.request_frame)
            case Note(text):
                self._say(text, palette.TITLE)
            case Failure(error):
                self.paused, self._compiling = True, False
                self._show_failure(error)
            case Compiling():
                self._compiling = True
        self._draw_controls()

    def _show_failure(self, error: Exception) -> None:
        self._say(f"{type(error).__name__}: {error}. Press r to restart.", palette.ERROR, None)

    def _after(self, job: str, seconds: float | None, callback: Callable[[], object]) -> None:
        """Do this job later, and not when it was last set for."""
        if earlier := self._timers_by_job.pop(job, None):
            earlier.stop()
        if seconds:
            self._timers_by_job[job] = self.set_timer(seconds, callback)

    # Drawing.

    def _say(self, text: str, style: Style, seconds: float | None = NOTE_SECONDS) -> None:
        self._note = Paragraph(text, style)
        self._after("note", seconds, self._drop_note)
        self._draw_controls()

    def _drop_note(self) -> None:
        self._note = None
        self._draw_controls()

    def _draw_everything(self) -> None:
        if self.snapshot:
            self.dashboard.show_run(self.run_display, self.snapshot, everything=True)
        self._draw_controls()

    def _draw_controls(self) -> None:
        board = self.dashboard
        board.show_parameters(
            ParameterPanel(self._offered, self.resolved, self._offered.index(self.parameter))
        )
        board.show_message(self._note or self._standing_message())
        words = {key.key_display or key.key: key.description for key in KEYS}
        words["v"] += f" {board.page + 1}/{board.pages}"
        own = {action.key: action.label for action in self.display_type.actions(self.parameters)}
        words |= own
        bar = ("space", *own, *BAR_KEYS, *self.display_type.featured_keys, "enter")
        board.parts["keys"].show(KeyBar([(key, words[key]) for key in bar]))
        keys = [(key, words[key]) for key in HEADING_KEYS]
        board.parts["heading"].show(Heading(self.display_type.title(), self._state(), keys))

    def _state(self) -> str:
        if not self.snapshot or self._compiling:
            return "compiling kernels…"
        status = self.snapshot.status
        elapsed = f"{abbreviated(status.time):>5} {self.experiment.time_unit}"
        if status.finished or self.paused:
            return f"{elapsed}  {'FINISHED' if status.finished and not status.halted else 'PAUSED'}"
        if self.pace == math.inf or 0 < self._rate < 0.7 * self.pace:
            return f"{elapsed}  flat out" + (f" {abbreviated(self._rate)}/s" if self._rate else "")
        return f"{elapsed}  at {abbreviated(self.pace)}/s"

    def _standing_message(self) -> Paragraph:
        if not self.snapshot:
            return Paragraph(
                "Kernels are compiling. That takes seconds once; then they are cached."
            )
        if halted := self.snapshot.status.halted:
            return Paragraph(halted, palette.ERROR)
        if prompt := self.run_display.prompt(self.snapshot):
            return Paragraph(prompt, palette.TITLE)
        estimates = self.run_display.estimates(self.snapshot)
        if warnings := self.snapshot.warnings + disagreements(estimates):
            return Paragraph(" ".join(warnings), palette.WARNING)
        return Paragraph(self.parameter.help, palette.FAINT, most_rows=1)

    # Parameters.

    @property
    def parameter(self) -> Parameter:
        return self._offered[self._selected % len(self._offered)]

    @property
    def _offered(self) -> list[Parameter]:
        return [each for each in self.experiment.declared if each.applies(self.parameters)]

    @property
    def resolved(self) -> dict[str, Any]:
        """`parameters` keeps "auto" as None, so that it follows later changes; this fills it in."""
        return self.experiment.resolve(self.parameters)

    def action_select(self, direction: int) -> None:
        self.entry.action_close()
        self._selected = (self._selected + direction) % len(self._offered)
        restarts = "" if self.parameter.live else " A change restarts the run."
        self._say(self.parameter.help + restarts, palette.FAINT)

    def action_nudge(self, direction: int) -> None:
        parameter = self.parameter
        self.set_parameter(parameter, parameter.nudge(self.resolved[parameter.name], direction))

    def action_type(self) -> None:
        self.entry.open(self.parameter, self.dashboard.message_row)

    def on_input_submitted(self, event: ValueEntry.Submitted) -> None:
        self.entry.action_close()
        if event.value.strip():
            self.set_parameter(self.parameter, event.value)

    def set_parameter(self, parameter: Parameter, value: Any) -> None:
        name = parameter.name
        try:
            parameters = self.experiment.validate(self.parameters | {name: value})
        except ParameterError as error:
            self._say(str(error), palette.ERROR)
            return
        if parameters != self.parameters:
            before, self.parameters = self.resolved, parameters
            self._selected = self._offered.index(parameter)
            if name == "seed":
                self._seed_is_chosen = parameters["seed"] is not None
            if name in self.display_type.view_for:
                self.dashboard.bring_up(self.display_type.view_for[name])
            # Parameters that are on auto may change with it.
            changes = {key: new for key, new in self.resolved.items() if new != before[key]}
            if all(self.experiment.parameter(key).live for key in changes):
                for change in changes.items():
                    self.driver.apply(lambda experiment, change=change: experiment.change(*change))
            else:
                self.action_restart()
        self._drop_note()

    # The run.

    def action_restart(self) -> None:
        if not self._seed_is_chosen:
            self.parameters = self.parameters | {"seed": fresh_seed()}
        if not self._pace_is_chosen:
            self.pace = self.display_type.pace(self.resolved)
        self._run += 1
        self.run_display, self.snapshot = self.display_type(self.solutions, self.run_display), None
        self.driver.load(lambda given=self.parameters: self.experiment(given), self._run)
        self.driver.set_pace(self.pace)
        self._set_paused(False)

    def _set_paused(self, paused: bool) -> None:
        self.paused = paused
        self.driver.pause(paused)
        self._drop_note()

    def action_pause(self) -> None:
        self._set_paused(not self.paused)

    def action_step(self) -> None:
        self._set_paused(True)
        self.driver.apply(_step)

    def action_call(self, method: str) -> None:
        self.driver.apply(
            lambda experiment: getattr(experiment, method, lambda: "That key has no use here.")()
        )

    def on_key(self, event: Key) -> None:
        for action in self.display_type.actions(self.parameters):
            if event.character == action.key:
                self.driver.apply(action.command)

    def action_pace(self, direction: int) -> None:
        # When the machine cannot keep up, "slower" means slower than what it achieves.
        now = self._rate if direction < 0 and 0 < self._rate < 0.7 * self.pace else self.pace
        beyond = [pace for pace in PACES[::direction] if (pace - now) * direction > 1e-9]
        self.pace, self._pace_is_chosen = (beyond[0] if beyond else self.pace), True
        if direction > 0 and 0 < self._rate < 0.7 * now:
            self.pace = math.inf
        self._rate = 0.0
        self.driver.set_pace(self.pace)
        per_second = f"{abbreviated(self.pace)} {self.experiment.time_unit} a second"
        self._say(f"Pace: {'flat out' if self.pace == math.inf else per_second}.", palette.TITLE)

    def action_view(self) -> None:
        self.dashboard.next_page()
        self._draw_controls()

    def action_help(self) -> None:
        actions = self.display_type.actions(self.parameters)
        own = [Binding(action.key, "", tooltip=action.help) for action in actions]
        self.app.push_screen(HelpScreen(self.display_type, [*KEYS, *own]))


def _step(experiment: Experiment) -> str:
    if experiment.finished:
        return experiment.halted or "The run has finished; r restarts it."
    return experiment.step()
