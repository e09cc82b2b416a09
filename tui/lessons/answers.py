"""A student's way through one lesson, written to disk at every answer."""

from __future__ import annotations

import hashlib
import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...core.experiments.base import fresh_seed
from ...core.files import FileError, atomic_write, explained, named
from ..autosaves import state_folder
from .format import Lesson

FORMAT = 1
LARGEST_FILE = 2**23


@dataclass
class Record:
    """One step, complete in itself, so that it outlives a change to the lesson's text."""

    question: str
    answer: Any = None
    """The text of a choice, a number, some text, or the heights of each sketched curve."""
    done: bool = False
    verdict: str = ""
    explanation: str = ""
    settings: str = ""
    measured: dict[str, str] | None = None
    plot: str = ""


class Answers:
    def __init__(self, lesson: Lesson, path: Path | None = None) -> None:
        self.lesson, self.seed, self.records = lesson, fresh_seed(), dict[str, Record]()
        self.path = path
        if path is None:
            title = hashlib.sha256(lesson.title.encode()).hexdigest()[:8]
            with suppress(FileError):  # Without a home the lesson still runs; `save` will say so.
                self.path = state_folder() / "answers" / f"{lesson.path.stem[:60]}-{title}.json"
        if self.path and self.path.exists():
            self._load(self.path)

    def _load(self, path: Path) -> None:
        with explained("read", path), path.open("rb") as file:
            data = file.read(LARGEST_FILE)
        try:
            stored = json.loads(data)
            if stored["format"] > FORMAT:
                raise FileError(
                    f"{named(path)} was written by a newer statmech; upgrade to open it"
                )
            self.seed = int(stored["seed"])
            self.records = {key: Record(**fields) for key, fields in stored["records"].items()}
        except (ValueError, LookupError, TypeError, AttributeError):
            raise FileError(
                f"{named(path)} is damaged or holds no answers; move it aside"
            ) from None

    def _key(self, position: int) -> str:
        """From what is asked, so that answers stay with their questions when steps are added."""
        asked = [
            repr((step.text, step.ask, step.choices, step.curves)) for step in self.lesson.steps
        ]
        repeats = asked[:position].count(asked[position])
        return hashlib.sha256(f"{asked[position]}{repeats}".encode()).hexdigest()[:12]

    def record(self, position: int) -> Record:
        return self.records.setdefault(
            self._key(position), Record(self.lesson.steps[position].text)
        )

    def first_open(self, start: int = 0) -> int:
        """The first step from here that is not done, or the number of steps."""
        end = len(self.lesson.steps)
        return next(
            (position for position in range(start, end) if not self.record(position).done), end
        )

    def in_order(self) -> list[Record]:
        """Those with something in them: the lesson's, then any from earlier versions of it."""
        keys = dict.fromkeys([*map(self._key, range(len(self.lesson.steps))), *self.records])
        found = (self.records.get(key) for key in keys)
        return [each for each in found if each and (each.done or each.answer is not None)]

    def save(self) -> None:
        path = self.path or state_folder() / "answers.json"
        records = {key: asdict(record) for key, record in self.records.items()}
        stored = {
            "format": FORMAT,
            "lesson": self.lesson.title,
            "seed": self.seed,
            "records": records,
        }
        with explained("write", path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(path) as file:
                file.write(json.dumps(stored, indent=1).encode())

    def start_over(self) -> None:
        """The earlier answers stay on disk, under a name with the time in it."""
        if self.path and self.path.exists():
            with explained("rename", self.path):
                self.path.rename(self.path.with_suffix(f".{time.strftime('%Y%m%d-%H%M%S')}.json"))
        self.seed, self.records = fresh_seed(), {}
