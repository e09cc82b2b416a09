"""The screen of every experiment: it turns keys into commands, and frames into pictures."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import partial
from pathlib import Path

from rich.style import Style
from textual.app import ComposeResult
from textual.binding import Binding
from textual.events import Key
from textual.message import Message
from textual.screen import Screen
from textual.timer import Timer

from ...core import checkpoint
from ...core.checkpoint import Checkpoint
from ...core.experiments.base import Experiment, Snapshot
from ...core.files import FileError, explained, named
from ...core.parameters import ParameterError, Values
from ...core.results import disagreements
from .. import palette
from ..displays import Display
from ..driver import Compiling, Driver, Failure, Frame, Note, Report
from ..form import Form
from ..numbers import abbreviated
from ..pacing import FramePacer, Pace
from ..pictures.text import Heading, KeyBar, Paragraph
from ..settings import Settings
from ..solutions import Solutions
from ..threads import in_thread
from ..widgets.dashboard import Dashboard
from ..widgets.value_entry import ValueEntry
from .help import HelpScreen
from .keys import BAR_KEYS, HEADING_KEYS, KEYS, SPARE_KEYS

NOTE_SECONDS = 8


class Reported(Message):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report


class ExperimentScreen(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS = list(KEYS)

    def __init__(
        self, display_type: type[Display], settings: Settings, start: Values | Checkpoint
    ) -> None:
        super().__init__()
        self.display_type, self.experiment = display_type, display_type.experiment
        self.settings, self.resumed = settings, start if isinstance(start, Checkpoint) else None
        given = start.parameters if isinstance(start, Checkpoint) else start
        self.form = Form(self.experiment, {**display_type.preset, **given})
        self.driver = Driver(lambda report: self.post_message(Reported(report)))
        self.dashboard, self.entry = Dashboard(), ValueEntry()
        self.solutions = Solutions(self, self._draw_everything, self._show_failure)
        self.run_display = display_type(self.solutions)
        self.snapshot: Snapshot | None = None
        self.pace = Pace(self.experiment.time_unit, settings.budget)
        self.paused = self._compiling = False
        self._run = 0
        self._checkpoint_path = settings.checkpoint
        self._note: Paragraph | None = None
        self._timers_by_job: dict[str, Timer] = {}

    def compose(self) -> ComposeResult:
        yield self.dashboard
        yield self.entry

    def on_mount(self) -> None:
        self._frames = FramePacer(self.settings.budget, self.app._driver)
        self._start(self.resumed.restore if self.resumed else None)
        # Importing numba holds the interpreter for a while, so the first frame goes out before it.
        self.call_after_refresh(self.run_worker, partial(in_thread, self.driver.run))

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
                self.snapshot, self.pace.achieved = frame.snapshot, frame.rate
                self._compiling = False
                if frame.snapshot.status.halted:
                    self._note = None
                if self.is_active:
                    everything = not frame.asked_for
                    self.dashboard.show_run(self.run_display, frame.snapshot, everything=everything)
                    self._after("frame", 0.05, self._ask_for_frame)
            case Note(text):
                self._say(text, palette.TITLE)
            case Failure(error):
                self.paused, self._compiling = True, False
                self._show_failure(error)
            case Compiling():
                self._compiling = True
        self._draw_controls()

    def _ask_for_frame(self) -> None:
        if not (self.paused or (self.snapshot and self.snapshot.status.finished)):
            if wait := self._frames.wait():
                self._after("frame", wait, self._ask_for_frame)
            else:
                self.driver.request_frame()

    def _show_failure(self, error: Exception) -> None:
        cause = str(error) if isinstance(error, FileError) else f"{type(error).__name__}: {error}"
        self._say(f"{cause}. Press r to restart.", palette.ERROR, None)

    def _after(self, job: str, seconds: float | None, callback: Callable[[], object]) -> None:
        """Do this job later, and not when it was last set for."""
        if earlier := self._timers_by_job.pop(job, None):
            earlier.stop()
        if seconds:
            self._timers_by_job[job] = self.set_timer(seconds, callback)

    # Drawing.

    def _say(self, text: str, style: Style, seconds: float | None = NOTE_SECONDS) -> None:
        self._note = Paragraph(text, style)
        # A screen at rest sends nothing, so there a note stays until the next key.
        at_rest = self.paused or (self.snapshot and self.snapshot.status.finished)
        self._after("note", None if at_rest else seconds, self._drop_note)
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
        board.show_parameters(self.form.panel())
        board.show_message(self._note or self._standing_message())
        own = {action.key: action.label for action in self.display_type.actions(self.form.values)}
        words = {key.key_display or key.key: key.description for key in KEYS} | own
        words["v"] += f" {board.page + 1}/{board.pages}"
        bar = ("space", *own, *BAR_KEYS, *self.display_type.featured_keys, *SPARE_KEYS)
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
        return f"{elapsed}  {self.pace}"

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
        if self.pace.is_eased and not self.paused:
            return Paragraph(
                "The pace is eased to spare a shared server; ] lifts that.", palette.FAINT
            )
        return Paragraph(self.form.chosen.help, palette.FAINT, most_rows=1)

    # Parameters.

    def action_select(self, direction: int) -> None:
        self.entry.action_close()
        self.form.choose_next(direction)
        restarts = "" if self.form.chosen.live else " A change restarts the run."
        self._say(self.form.chosen.help + restarts, palette.FAINT)

    def action_nudge(self, direction: int) -> None:
        self.set_parameters({self.form.chosen.name: self.form.nudged(direction)})

    def action_type(self) -> None:
        self.entry.open(self.form.chosen, self.dashboard.message_row)

    def on_input_submitted(self, event: ValueEntry.Submitted) -> None:
        self.entry.action_close()
        if event.value.strip():
            self.set_parameters({self.form.chosen.name: self.form.typed(event.value)})

    def set_parameters(self, given: Values) -> None:
        try:
            changes = self.form.set(given)
        except ParameterError as error:
            self._say(str(error), palette.ERROR)
            return
        for name in given.keys() & self.display_type.view_for.keys():
            self.dashboard.bring_up(self.display_type.view_for[name])
        if all(self.experiment.parameter(name).live for name in changes):
            for change in changes.items():
                self.driver.apply(lambda experiment, change=change: experiment.change(*change))
        else:
            self.action_restart()
        self._drop_note()

    # The run.

    def _start(self, build: Callable[[], Experiment] | None = None) -> None:
        self._run += 1
        self.run_display, self.snapshot = self.display_type(self.solutions, self.run_display), None
        self.driver.load(build or partial(self.experiment, self.form.for_new_run()), self._run)
        self.pace.suggest(self.display_type.pace(self.form.resolved))
        self.driver.set_pace(self.pace.wanted, self.pace.share)
        self._set_paused(False)

    def action_restart(self) -> None:
        self._checkpoint_path = None  # That file belongs to the earlier run.
        self._start()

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
        if hasattr(self.experiment, method):
            self.driver.apply(partial(_intervene, getattr(self.experiment, method)))
        else:
            self._say("That key has no use in this experiment.", palette.TITLE)

    def on_key(self, event: Key) -> None:
        for action in self.display_type.actions(self.form.values):
            if event.character == action.key:
                self.driver.apply(partial(_intervene, action.command))

    def action_pace(self, direction: int) -> None:
        said = self.pace.step(direction)
        self.driver.set_pace(self.pace.wanted, self.pace.share)
        self._say(said, palette.TITLE)

    def action_view(self) -> None:
        self.dashboard.next_page()
        self._draw_controls()

    def action_help(self) -> None:
        actions = self.display_type.actions(self.form.values)
        own = [Binding(action.key, "", tooltip=action.help) for action in actions]
        self.app.push_screen(HelpScreen(self.display_type, [*KEYS, *own]))

    # Files.

    def action_export(self) -> None:
        self._say("Exporting…", palette.TITLE, None)
        self.run_worker(self._with_copy(self._export), group="files")

    def action_write(self) -> None:
        self.run_worker(self._with_copy(self._write), group="files")

    async def _with_copy(self, job: Callable[[Experiment], str]) -> None:
        """Files are written from a copy of the run, on another thread, while the run goes on."""
        try:
            copied = await in_thread(self.driver.call(copy.deepcopy).result)
            self._say(await in_thread(job, copied), palette.TITLE)
        except Exception as error:
            self._say(f"Nothing was written: {error}.", palette.ERROR, None)

    def _export(self, experiment: Experiment) -> str:
        from ..export import export

        first, *others = export(experiment, self.display_type, self.settings.out)
        return f"Exported {named(first)} and {len(others)} files beside it."

    def _write(self, experiment: Experiment) -> str:
        from ..export import claim

        path = self._checkpoint_path
        if path is None:
            with explained("write to", Path.cwd()):
                (path,) = claim(Path(), self.experiment.name, [".ckpt"])
                path.unlink()
        checkpoint.save(experiment, path, screen=self.display_type.key())
        return f"Saved. To go on from here: statmech resume {named(path)}"


def _step(experiment: Experiment) -> str:
    if experiment.finished:
        return experiment.halted or "The run has finished; r restarts it."
    return experiment.step()


def _intervene(command: Callable[[Experiment], str], experiment: Experiment) -> str:
    experiment.edited = True
    return command(experiment)
