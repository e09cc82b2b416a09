"""The files that a screen writes of its run: exports and checkpoints."""

from __future__ import annotations

import asyncio
import copy
from collections.abc import Callable
from functools import partial
from pathlib import Path

from rich.style import Style

from ...core import checkpoint
from ...core.experiments.base import Experiment
from ...core.files import OwnFile, named
from .. import palette
from ..displays import Display
from ..driver import Driver
from ..threads import in_thread

Say = Callable[[str, Style, float | None], None]
NOTE_SECONDS = 8


class RunFiles:
    """Each is written from a copy of the run, on another thread, while the run goes on."""

    def __init__(self, driver: Driver, display: type[Display], say: Say) -> None:
        self._driver, self._display, self._say = driver, display, say
        self.checkpoint: OwnFile | None = None
        """The file that the user has named for this run, if any."""
        self._latest: asyncio.Task[None] | None = None
        self._has_failed = False

    def export(self, folder: Path) -> None:
        self._say("Exporting…", palette.TITLE, None)
        self._start(partial(self._export, folder))

    def save(self) -> None:
        file = self.checkpoint or OwnFile(Path(f"{self._display.experiment.name}.ckpt"))
        self._start(partial(self._save, file, is_named=bool(self.checkpoint)))

    async def finished(self) -> bool:
        """Wait for what is being written, before its run ends. False if that then fails."""
        if not self._latest or self._latest.done():
            return True
        self._say("Finishing the files first…", palette.TITLE, None)
        await self._latest
        return not self._has_failed

    def _start(self, job: Callable[[Experiment], str]) -> None:
        # The copy is asked for now, ahead of the next key's command. Jobs take turns.
        copied, earlier = self._driver.call(copy.deepcopy), self._latest

        async def work() -> None:
            if earlier:
                await earlier
            try:
                self._say(
                    await in_thread(lambda: job(copied.result())), palette.TITLE, NOTE_SECONDS
                )
                self._has_failed = False
            except Exception as error:
                self._say(f"Nothing was written: {error}.", palette.ERROR, None)
                self._has_failed = True

        self._latest = asyncio.create_task(work())

    def _export(self, folder: Path, experiment: Experiment) -> str:
        from ..export import export

        first, *others = export(experiment, self._display, folder)
        return f"Exported {named(first)} and {len(others)} files beside it."

    def _save(self, file: OwnFile, experiment: Experiment, *, is_named: bool) -> str:
        wanted = file.path
        checkpoint.keep(experiment, file, screen=self._display.key())
        moved = (
            f"Something else wrote {named(wanted)}. " if is_named and file.path != wanted else ""
        )
        return f"{moved}Saved. To go on from here: statmech resume {named(file.path)}"
