"""The screen of an experiment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from textual import events
from textual.app import ComposeResult
from textual.screen import Screen

from ....core.experiments.base import Snapshot
from ....core.files import FileError, OutputFile
from ....core.own.declaring import own_code
from ....core.parameters import ParameterError, Values
from ....core.storage.checkpoint import Checkpoint
from ...displays import Display
from ...displays.actions import Action
from ...displays.presets import Preset
from ...pictures.pairs import TAGS
from ...pictures.text import KeyBar, Keys, Paragraph
from ...running.settings import Settings
from ...running.versus import Versus
from ...saving import autosaves
from ...saving.run_files import RunFiles
from ...style import palette
from ...widgets.dashboard import PANELS, Hit
from ...widgets.text_fields import ValueEntry
from ..code_page import CodePage
from ..key_clicks import press_key_under
from ..menu import Menu
from ..page import help_page
from ..sweep import SweepScreen, sweep_around
from .comparison import Comparison
from .editor import ParameterEditor
from .keys import KEY_WORDS, KEYS, SLICE_KEYS, SWEEP, VERSUS, focused_pane_keys, key_bar, keys_of
from .navigation import TO_THE_END, Navigation
from .own_files import OwnFiles, Use
from .run_view import RunView
from .status import failure_message

LessonOn = Callable[[str, Settings], Screen[None] | None]
"""Opens an experiment's lesson. It is passed in, since lessons import this module."""


class ExperimentScreen(Screen[None]):
    """Holds the view of its runs, and hands each key and click to the part that it is for."""

    AUTO_FOCUS = ""
    BINDINGS = [*KEYS, *SLICE_KEYS]

    def __init__(
        self,
        display_type: type[Display],
        settings: Settings,
        start: Values | Checkpoint,
        lesson_on: LessonOn = lambda *_: None,
        preset: Preset | None = None,
        versus: Values | None = None,
    ) -> None:
        """`versus` holds the values in which a second run differs, if there is to be one."""
        super().__init__()
        self.display_type, self.settings = display_type, settings
        self._lesson_on, self._preset = lesson_on, preset
        self._resumed = start if isinstance(start, Checkpoint) else None
        given = start.parameters if isinstance(start, Checkpoint) else start
        self.view = view = RunView(
            self, display_type, given, settings.budget, self._draw_controls, self._show_failure
        )
        view.versus = Versus(view.form, versus) if versus else None
        self.run, self.driver = view.run, view.run.driver
        self.driver.make_engine = settings.make_engine
        self.form, self.notes, self.dashboard = view.form, view.notes, view.dashboard
        self.navigation = Navigation(view)
        self.own_files = OwnFiles(self, view, self.action_restart)
        self.editor = ParameterEditor(view, self._parameter_set, self._load_file)
        self.comparison: Comparison | None = None
        """A lesson has none, since its words are about one run."""
        self.files = RunFiles(self.run, display_type, self.notes.say)
        if path := settings.checkpoint:
            self.files.checkpoint = (
                self._resumed.output_file(path) if self._resumed else OutputFile(path)
            )

    @property
    def snapshot(self) -> Snapshot | None:
        return self.run.snapshot

    def compose(self) -> ComposeResult:
        yield from (self.dashboard, self.editor.entry)

    def on_mount(self) -> None:
        self.run.open()
        self._first_run()

    def on_unmount(self) -> None:
        self.driver.stop()

    def _first_run(self) -> None:
        self.view.kept = self.app.kept  # pyright: ignore  # There they outlast this screen.
        self.files.rescues = self.display_type.saves_on_leaving
        self.files.partings = self.app.partings  # pyright: ignore  # It prints them as it ends.
        self.comparison = Comparison(self, self.view, self.editor, self.own_files.runs_changed)
        if resumed := self._resumed:
            self.view.start(lambda _: resumed.restore())
        else:
            self._start_afresh()
        if self._preset:
            self.view.gist = self._preset.gist
            self.dashboard.state.bring_up(self._preset.view)
        self.own_files.watch()

    def _start_afresh(self) -> None:
        self.view.start_afresh(self._preset.pace if self._preset else None)

    # Drawing.

    def on_screen_resume(self) -> None:
        self.view.redraw()
        self.driver.request_frame()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw_controls)

    def _draw_controls(self) -> None:
        self.view.draw_controls(self._status_message())
        self.dashboard.parts["keys"].show(KeyBar(self._key_bar()))

    def _key_bar(self) -> Keys:
        board = self.dashboard
        runs = [form.values for form in self.view.forms]
        keys = focused_pane_keys(board) or key_bar(self.display_type, runs, board)
        unused = () if self.comparison else [(key, KEY_WORDS[key]) for key in (SWEEP, VERSUS)]
        return [each for each in keys if each not in unused]

    def _status_message(self) -> Paragraph:
        return self.own_files.message or self.view.status_message()

    def _show_failure(self, error: Exception) -> None:
        if not self.own_files.is_outdated(error):
            self.notes.say(failure_message(error), palette.ERROR, None)

    # Parameters.

    def action_select(self, direction: int) -> None:
        if not self.navigation.move_cursor(0, -direction):
            self.editor.select(direction)

    def action_nudge(self, direction: int) -> None:
        if not self.navigation.move_cursor(direction, 0):
            self.editor.set(self.view.controls.nudged(direction))

    def action_type(self) -> None:
        self.editor.ask()

    def on_input_submitted(self, event: ValueEntry.Submitted) -> None:
        self.editor.submit(event.value)

    def _load_file(self, name: str, file: str) -> None:
        self.own_files.load(Use(name, self.view.chosen_sides), file)

    def _parameter_set(self, name: str, *changes: Values) -> None:
        self.own_files.forget(name)
        self._preset, self.view.gist = None, ""
        # Another file may bring other keywords, so only a new run can take it.
        pairs = zip(self.view.forms, changes, strict=True)
        if all(form.is_live(own) and not own_code(own) for form, own in pairs):
            self.run.change(*changes)
        else:
            self.action_restart()
        if view := self.display_type.view_for.get(name):
            self.dashboard.state.bring_up(view)

    # The run.

    def action_restart(self) -> None:
        self.files.rescue("The earlier run is saved")
        self.files.checkpoint = None  # That file belongs to the earlier run.
        self._start_afresh()

    def action_pause(self) -> None:
        self.run.pause(not self.run.paused)
        self.notes.drop()

    def action_step(self) -> None:
        self.run.step()
        self.notes.drop()

    def action_pace(self, direction: int) -> None:
        self.notes.say(self.run.step_pace(direction))

    def action_act(self, name: str) -> None:
        shared = {action.name: action for action in self.display_type.shared_actions()}
        if name in shared:
            self.run.act([shared[name]] * len(self.view.forms))
        else:
            self.notes.say("That key has no use in this experiment.")

    async def on_key(self, event: events.Key) -> None:
        if any(actions := self._actions_of(event.character)):
            self.run.act(actions)
            if view := next(filter(None, actions)).view:
                self.dashboard.state.bring_up(view)

    def _actions_of(self, key: str | None) -> list[Action | None]:
        """What this key does to each run. Two runs need not have the same actions."""
        offered = (self.display_type.actions(form.values) for form in self.view.forms)
        return [next((each for each in own if each.key == key), None) for own in offered]

    def action_versus(self) -> None:
        if any(self._actions_of(VERSUS)):  # A display from outside may have had the key first.
            return
        if self.comparison:
            if self.view.versus:
                self.files.rescue("The run is saved")
            self.comparison.toggle()
        else:
            self.notes.say("A lesson has one run. To compare two, open the experiment itself.")

    # Navigation.

    def action_view(self) -> None:
        if self.run.is_stepping:
            self.run.explain(None)
        else:
            self.dashboard.state.next_page()
        self.dashboard.redraw()
        self._draw_controls()

    def action_slice(self, direction: int) -> None:
        if slices := self.dashboard.slices:
            self.dashboard.state.step_slice(slices, direction)
            if self.dashboard.state.slice not in (None, slices.first):
                self.run.explain(None)  # An explained move would hold the picture at its own slice.
            self.dashboard.redraw()
            self._draw_controls()

    def action_next_pane(self, direction: int) -> None:
        self.navigation.next_pane(direction)

    def action_maximise(self) -> None:
        self.navigation.toggle_maximised()

    def action_parameters(self) -> None:
        self.navigation.toggle_parameters()

    def action_to_end(self, direction: int) -> None:
        self.navigation.move_cursor(direction * TO_THE_END, 0)

    def action_keep(self) -> None:
        self.navigation.keep_run()

    def action_drop(self) -> None:
        self.navigation.drop_kept_runs()

    def on_click(self, event: events.Click) -> None:
        if press_key_under(event, self) or not (hit := self.dashboard.hit(event.screen_offset)):
            return
        if hit.is_on_page_number:
            self.app.simulate_key("v")
        elif hit.name in PANELS:
            self._panel_clicked(hit)
        else:
            self.navigation.click(hit, is_double=event.chain == 2)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, -1)

    def _wheel(self, event: events.MouseEvent, up: int) -> None:
        if (hit := self.dashboard.hit(event.screen_offset)) and hit.name in PANELS:
            self._panel_scrolled(hit.name, up)
        elif hit:
            self.navigation.zoom(hit, up)

    def _panel_clicked(self, hit: Hit) -> None:
        panel = self.view.controls.panel()
        if (index := panel.index_at(*hit.offset, *hit.pane.inside.size)) is None:
            self.navigation.toggle_parameters()
            return
        if self.dashboard.cursor_view:
            self.navigation.focus("")
        self.editor.select(index - panel.selected)

    def _panel_scrolled(self, name: str, up: int) -> None:
        self.editor.select(-up)

    # Other screens, and files.

    def action_lesson(self) -> None:
        settings = replace(self.settings, checkpoint=None)
        with self.notes.reporting(FileError):
            name = self.display_type.taught_as or self.form.experiment.name
            if lesson := self._lesson_on(name, settings):
                self.app.push_screen(lesson)
                self.run.pause(True)
                self.notes.drop()
            else:
                self.notes.say("No lesson uses this experiment.")

    def action_sweep(self) -> None:
        if any(self._actions_of(SWEEP)):
            return
        if not self.comparison:
            self.notes.say("A sweep could give an answer away, so it works only outside a lesson.")
            return
        with self.notes.reporting(ParameterError):
            form, name = self.view.forms[self.view.chosen_sides[0]], self.view.controls.chosen.name
            open_run = partial(ExperimentScreen, lesson_on=self._lesson_on)
            sweep = SweepScreen(sweep_around(form, name), self.settings, open_run)
            self.app.push_screen(sweep, lambda said: self.notes.say(said) if said else None)
            self.run.pause(True)

    def action_code(self) -> None:
        form = self.view.forms[self.view.chosen_sides[0]]
        self.app.push_screen(CodePage(self.display_type.of(form.values), form.resolved))

    def action_edit(self) -> None:
        self.own_files.open_editor(self.run.failure)

    def action_help(self) -> None:
        keys = keys_of(self.display_type, [form.values for form in self.view.forms], self.dashboard)
        declared = {each.name: each for form in self.view.forms for each in form.declared}
        self.app.push_screen(help_page(self.view.shown_type, list(declared.values()), keys))

    def action_export(self) -> None:
        self.files.export(self.settings.out, self.run.display, self.view.kept.sources)

    def action_write(self) -> None:
        self.files.save(self.form.experiment.stem_for(self.form.values))

    def autosave(self, seconds: float) -> str:
        """Stop and save each run, and return the lines that say how that went."""
        labels = list(map(str, self.view.versus.labels())) if self.view.versus else [""]
        runs = (partial(self.driver.take_over, seconds, side) for side in range(len(labels)))
        key = self.display_type.key()
        said = [autosaves.farewell(run, key, x) for run, x in zip(runs, labels, strict=True)]
        tags = (f"{tag}: " * (len(said) > 1) for tag in TAGS)
        return "\n".join(tag + line for tag, line in zip(tags, said, strict=False) if line)

    async def action_leave(self) -> None:
        earlier = len(self.files.partings)
        if self.dashboard.state.focus:
            self.navigation.back()
        elif self.run.is_stepping:
            self.action_view()
        elif await self.files.may_leave():
            self.app.pop_screen()
            if (said := self.files.partings[earlier:]) and isinstance(self.app.screen, Menu):
                self.app.screen.tell(said[-1], palette.TITLE)
