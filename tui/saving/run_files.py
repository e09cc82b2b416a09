"""The files that a screen writes of its run: exports and checkpoints."""

from __future__ import annotations

import asyncio
import copy
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from rich.style import Style

from ...core.experiments.base import Experiment
from ...core.files import FileError, OutputFile, named
from ...core.storage.checkpoint import keep, resuming_command
from ..displays import Display
from ..displays.disorder import display_for
from ..pictures.pairs import TAGS, said_by
from ..running.live_run import LiveRun
from ..running.threads import in_thread
from ..style import palette
from .autosaves import autosave
from .figures import ShownRun, collected_by

Say = Callable[[str, Style, float | None], None]
Outcome = tuple[str, Style]
NOTE_SECONDS = 8
READING_SECONDS = 2
"""A key that comes sooner than this after a warning was pressed before the warning was read."""
WORTH_SAVING_SECONDS = 10


class RunFiles:
    """Writes each file from a copy of the run, on another thread, while the run goes on."""

    def __init__(self, run: LiveRun, display: type[Display], say: Say) -> None:
        self._run, self._display, self._say = run, display, say
        self.checkpoint: OutputFile | None = None
        """The file that the user has named for this run, if any."""
        self.rescues = False
        """Whether a run is saved before it is discarded."""
        self.partings: list[str] = []
        """What became of each run that was to be discarded."""
        self._has_refused_to_leave = False
        self._latest: asyncio.Task[None] | None = None
        self._unread_until = 0.0

    def export(
        self, folder: Path, shown: Display | None = None, kept: Sequence[ShownRun] = ()
    ) -> None:
        """The figures include the `kept` runs, and what the display that is `shown` collected."""
        self._say("Exporting…", palette.TITLE, None)
        displays = (shown, *(each.display for each in self._run.sides[1:]))
        collected = [collected_by(each) if each else {} for each in displays]
        self._start(partial(self._export, folder, list(kept), collected))

    def save(self, stem: str) -> None:
        file = self.checkpoint or OutputFile(Path(f"{stem}.ckpt"))
        self._start(partial(self._save, _with_second(file), is_named=bool(self.checkpoint)))

    def rescue(self, lead: str, *, however_short: bool = False) -> bool:
        """Save the runs that are about to be discarded, and return whether they are worth it."""
        snapshot, is_long = self._run.snapshot, self._run.driver.seconds > WORTH_SAVING_SECONDS
        if not (self.rescues and snapshot and snapshot.status.moves and (is_long or however_short)):
            return False
        self._start(partial(self._rescue, lead, self.checkpoint))
        return True

    async def may_leave(self) -> bool:
        """Write what is due. A run that cannot be saved keeps the screen open, but only once."""
        is_rescued = self.rescue("The run is saved", however_short=bool(self.checkpoint))
        may_leave = await self.finished() or (is_rescued and self._has_refused_to_leave)
        self._has_refused_to_leave = is_rescued and not may_leave
        return may_leave

    async def finished(self) -> bool:
        """Wait for the files being written. Return False if there is a warning to read first."""
        if self._latest and not self._latest.done():
            self._say("Finishing the files first…", palette.TITLE, None)
            await self._latest
        is_unread, self._unread_until = time.monotonic() < self._unread_until, 0.0
        return not is_unread

    def _start(self, job: Callable[[Sequence[Experiment]], Outcome]) -> None:
        # The copy is asked for now, ahead of the next key's command. Jobs take turns.
        copied, earlier = self._run.driver.call_on_all(copy.deepcopy), self._latest

        async def work() -> None:
            if earlier:
                await earlier
            try:
                text, style = await in_thread(lambda: job(copied.result()))
            except Exception as error:
                text, style = f"Nothing was written: {error}.", palette.ERROR
            went_well = style is palette.TITLE
            self._say(text, style, NOTE_SECONDS if went_well else None)
            self._unread_until = 0.0 if went_well else time.monotonic() + READING_SECONDS

        self._latest = asyncio.create_task(work())

    def _export(
        self, folder: Path, kept: list[ShownRun], collected: list[dict], runs: Sequence[Experiment]
    ) -> Outcome:
        from .export import export

        tags = TAGS if runs[1:] else [""]
        shown = [
            ShownRun(
                display_for(self._display, run.parameters),
                run.snapshot(),
                own,
                edited=run.edited,
                tag=tag,
            )
            for run, own, tag in zip(runs, collected, tags, strict=False)
        ]

        def export_one(side: int) -> Outcome:
            others = [*shown[:side], *shown[side + 1 :], *kept]
            first, *rest = export(
                runs[side], self._display, folder, others, collected[side], tags[side]
            )
            return f"Exported {named(first)} and {len(rest)} files beside it.", palette.TITLE

        return _for_each(runs, export_one)

    def _save(
        self, files: list[OutputFile], runs: Sequence[Experiment], *, is_named: bool
    ) -> Outcome:
        def save_one(side: int) -> Outcome:
            file, run, wanted = files[side], runs[side], files[side].path
            keep(run, file, screen=self._display.key())
            saved = f"Saved. To go on from here: {resuming_command(file.path, run.parameters)}"
            if is_named and not side and file.path != wanted:
                return f"Something else wrote {named(wanted)}. {saved}", palette.WARNING
            return saved, palette.TITLE

        return _for_each(runs, save_one)

    def _rescue(self, lead: str, file: OutputFile | None, runs: Sequence[Experiment]) -> Outcome:
        def path_of(side: int) -> Path:
            if file:
                with suppress(FileError):  # The autosave may yet succeed.
                    keep(runs[side], own := _with_second(file)[side], screen=self._display.key())
                    return own.path
            return autosave(runs[side], self._display.key())

        def save_one(side: int) -> Outcome:
            command = resuming_command(path_of(side), runs[side].parameters)
            return f"{lead}. To go on with it: {command}", palette.TITLE

        text, style = _for_each(runs, save_one)
        self.partings.append(text)
        return text, style


def _with_second(file: OutputFile) -> list[OutputFile]:
    return [file, OutputFile(file.path.with_stem(f"{file.path.stem}-{TAGS[1]}"))]


def _for_each(runs: Sequence[Experiment], job: Callable[[int], Outcome]) -> Outcome:
    """Write the files of each run. One that fails must not cost the other its files."""
    outcomes = []
    for side in range(len(runs)):
        try:
            outcomes.append(job(side))
        except Exception as error:
            outcomes.append((f"Nothing was written: {error}.", palette.ERROR))
    texts, styles = zip(*outcomes, strict=True)
    return said_by(texts), max(styles, key=(palette.TITLE, palette.WARNING, palette.ERROR).index)
