"""The user's own files behind a screen. Saving code restarts the run, unless it has a mistake."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from textual.screen import Screen
from textual.timer import Timer

from ....core.experiments.base import Experiment
from ....core.experiments.preview import Recipe, try_out
from ....core.files import FileError, Stamp, create, numbered, stamp_of
from ....core.inputs import DataParameter, Input
from ....core.own.code import Own
from ....core.own.declaring import own_code
from ....core.own.examples import EXAMPLES
from ....core.own.mistakes import CodeError, Timeout
from ....core.own.running.host import TIMEOUT
from ....core.parameters import ParameterError, Values
from ...pictures.text import Paragraph
from ...running.driver import TRYING_COMPILED
from ...running.threads import in_thread
from ...running.versus import Sides, set_together
from ...style import palette
from ...terminal.text_editor import edit
from .run_view import RunView
from .status import sentence

POLL_SECONDS = 0.08


def _stamp(name: str) -> Stamp | None:
    with suppress(OSError, ValueError):
        return stamp_of(Path(name).expanduser())
    return None


def _stamp_as_read(own: Own) -> Stamp | None:
    """Return the file's stamp, or None if the file has been saved again since it was read."""
    with suppress(OSError):
        if own.source and Path(own.source.path).read_bytes() == own.source.content:
            return _stamp(own.name)
    return None


def _tried(
    experiment: type[Experiment],
    runs: list[Values],
    flag: str,
    name: str,
    rehearse: Callable[[Recipe], None],
) -> Own | Input:
    opened = experiment.opened({flag: name})
    tried = [experiment.changed(values, opened) for values in runs]
    for parameters in tried:
        if isinstance(own := parameters[flag], Own) and own.is_program:
            rehearse(Recipe(experiment, parameters))
    return tried[0][flag]


def _is_watched(own: Own) -> bool:
    return bool(own.source) and own.name not in EXAMPLES


class Use(NamedTuple):
    """A parameter that takes a file, in the runs that share it."""

    flag: str
    sides: Sides


class _Unused(NamedTuple):
    """The latest version of a file, while it is being tried or if it has a mistake."""

    name: str
    message: Paragraph
    mistake: Exception | None = None


class OwnFiles:
    """Watches and reloads the user's files, and opens them in an editor."""

    def __init__(self, owner: Screen, view: RunView, restart: Callable[[], None]) -> None:
        self._owner, self._view, self._notes, self._restart = owner, view, view.notes, restart
        self._unused: dict[Use, _Unused] = {}
        self._read: dict[str, Stamp | None] = {}
        self._last_seen: dict[str, Stamp | None] = {}
        self._timer: Timer | None = None

    @property
    def _watched(self) -> dict[Use, str]:
        running: dict[tuple[str, str], Sides] = {}
        for side, form in enumerate(self._view.forms):
            for flag, own in own_code(form.values).items():
                if _is_watched(own):
                    running[flag, own.name] = (*running.get((flag, own.name), ()), side)
        uses = {Use(flag, sides): name for (flag, name), sides in running.items()}
        return uses | {use: each.name for use, each in self._unused.items()}

    @property
    def message(self) -> Paragraph | None:
        """Why the run is not of the files as they are now, if it is not."""
        return next((each.message for each in self._unused.values()), None)

    def is_outdated(self, error: Exception | None) -> bool:
        """Whether this mistake of the run is in a file that has been saved since."""
        names = [each.name for each in self._unused.values()]
        return isinstance(error, CodeError) and error.name in names

    def watch(self) -> None:
        """Start to watch the user's files. Call this whenever the parameters have been set."""
        for own in (each for form in self._view.forms for each in own_code(form.values).values()):
            if _is_watched(own) and own.name not in self._read:
                self._read[own.name] = _stamp_as_read(own)
        if self._watched and not self._timer:
            self._timer = self._owner.set_interval(POLL_SECONDS, self._poll)

    def runs_changed(self) -> None:
        """A second run has come or gone, so what was being read may be for the wrong runs."""
        for flag in {each.name for each in self._view.form.experiment.declared}:
            self.forget(flag)
        self.watch()

    def forget(self, flag: str) -> None:
        """Forget this parameter's file, since the user has chosen something else for it."""
        for use in (Use(flag, sides) for sides in ((0,), (1,), (0, 1))):
            self._owner.workers.cancel_group(self._owner, str(use))
            self._unused.pop(use, None)

    def _poll(self) -> None:
        stamps = {name: _stamp(name) for name in self._watched.values()}
        # An editor may empty or remove a file as it saves, so wait until it has settled.
        settled = {name for name, x in stamps.items() if x and x == self._last_seen.get(name)}
        self._last_seen = stamps
        saved = {name for name in settled if stamps[name] != self._read.get(name)}
        for use, name in self._watched.items():
            if name in saved:
                self.load(use, name)

    def load(self, use: Use, name: str, remark: str = "") -> None:
        self._read[name] = _stamp(name)
        self._wait(use, name, f"Reading {os.path.basename(name)}…")
        self._owner.run_worker(self._load(use, name, remark), group=str(use), exclusive=True)

    def _wait(self, use: Use, name: str, text: str, mistake: Timeout | None = None) -> None:
        style = palette.WARNING if mistake else palette.TITLE
        self._unused[use] = _Unused(name, Paragraph(text, style), mistake)
        self._notes.drop()

    async def _load(self, use: Use, name: str, remark: str) -> None:
        forms, experiment = self._view.forms, self._view.form.experiment
        is_over = threading.Event()

        def is_slow(timeout: Timeout | None) -> None:
            slow = f"Waiting up to {TIMEOUT} s for a step of {os.path.basename(name)} to end…"
            if not is_over.is_set():
                self._wait(use, name, f"{timeout} {TRYING_COMPILED}" if timeout else slow, timeout)

        def rehearse(recipe: Recipe) -> None:
            try_out(recipe, partial(self._owner.call_later, is_slow), is_over)

        try:
            runs = [forms[side].values for side in use.sides]
            own = await in_thread(_tried, experiment, runs, use.flag, name, rehearse)
            set_together(forms, use.sides, {use.flag: own})
        except (ParameterError, FileError) as error:
            is_code = not isinstance(experiment.parameter(use.flag), DataParameter)
            if is_code and _stamp(name):  # Data are read only when their name is typed.
                said = Paragraph(f"{sentence(error)} The earlier run is kept.", palette.ERROR)
                self._unused[use] = _Unused(name, said, error)
                self._notes.drop()
            else:
                self._unused.pop(use, None)
                self._notes.say(sentence(error), palette.ERROR)
        else:
            self._unused.pop(use, None)
            self._restart()
            said = f"Restarted with {os.path.basename(name)}. {remark}".rstrip()
            self._notes.say(said, seconds=None if remark else 3)
        finally:
            is_over.set()  # A newer save cancels this work, and so ends its processes.
        self.watch()

    def open_editor(self, run_failure: Exception | None) -> None:
        """Edit the file that has a mistake, or else the one under the cursor, or else the first."""
        watched, sides = self._watched, self._view.chosen_sides
        if (example := str(self._view.forms[sides[0]].values.get("program"))) in EXAMPLES:
            self._offer_copy(example)
            return
        if not watched:
            self._notes.say(self._why_no_file())
            return
        errors = [each.mistake for each in self._unused.values()]
        errors += [] if self.is_outdated(run_failure) else [run_failure]
        mistake = next((each for each in errors if isinstance(each, CodeError)), None)
        chosen = Use(self._view.controls.chosen.name, self._view.chosen_sides)
        name = watched.get(chosen) or next(iter(watched.values()))
        place = (mistake.name, mistake.line) if mistake else (name, None)
        if problem := edit(self._owner.app, *place):
            self._notes.say(problem, palette.ERROR)

    def _offer_copy(self, example: str) -> None:
        """The first press offers a copy. A second, while the offer is in sight, edits that copy."""
        paths = (Path(f"{stem}.py") for stem in numbered(EXAMPLES[example].path.stem))
        path = next(each for each in paths if not os.path.lexists(each))
        offer = f"Press m again to copy this example to {path} here, and edit the copy."
        if not (self._notes.shown and self._notes.shown.text == offer):
            self._notes.say(offer)
            return
        with self._notes.reporting(FileError):
            create(path, EXAMPLES[example].path.read_bytes())
            problem = edit(self._owner.app, str(path), None)
            forms = enumerate(self._view.forms)
            sides = tuple(side for side, form in forms if str(form.values["program"]) == example)
            self.load(Use("program", sides), str(path), problem)

    def _why_no_file(self) -> str:
        for flag, own in own_code(self._view.form.values).items():
            return f"This run has only the tables of {own.name}. Type its name as the {flag} first."
        return "No model, rule, potential or program file to edit; `statmech new` begins one."
