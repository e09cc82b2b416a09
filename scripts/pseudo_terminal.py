"""The real program in a pseudo-terminal, for tests and benchmarks. Linux only."""

from __future__ import annotations

import os
import re
import select
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import pexpect
import pyte


class Session:
    """`sent` is all that the program has written. `link` limits reading, in bytes a second."""

    def __init__(
        self,
        *arguments: str,
        size: tuple[int, int] = (80, 24),
        link: float = 0,
        python: Sequence[str] = (sys.executable,),
        **environment: str,
    ) -> None:
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith("LC_")
        }
        inherited.pop("COLORTERM", None)
        self.started = time.monotonic()
        self.process = pexpect.spawn(
            python[0],
            [*python[1:], "-m", "statmech.tui", *arguments],
            dimensions=size[::-1],
            env=inherited | {"TERM": "xterm-256color", "LANG": "C.UTF-8"} | environment,
        )
        self.sent, self.link = b"", link
        self.screen = pyte.Screen(*size)
        self._stream, self._interpreted = pyte.ByteStream(self.screen), 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.process.isalive():
            self.process.kill(9)
        self.process.wait()

    def answer_questions(self) -> None:
        """Report the cursor when asked, as real terminals do."""
        self.screen.write_process_input = lambda data: self.press(data.encode())

    def press(self, keys: bytes) -> None:
        os.write(self.process.child_fd, keys)

    def resize(self, columns: int, rows: int) -> None:
        self.screen.resize(rows, columns)
        self.process.setwinsize(rows, columns)

    def receive(self, seconds: float) -> int:
        """Wait this long for one piece of output, and return its length."""
        if not select.select([self.process.child_fd], [], [], max(0, seconds))[0]:
            return 0
        try:
            piece = os.read(self.process.child_fd, 512 if self.link else 65536)
        except OSError:  # The program has ended.
            piece = b""
        self.sent += piece
        time.sleep(len(piece) / self.link if self.link else 0 if piece else 0.01)
        return len(piece)

    def listen(self, seconds: float) -> int:
        end, total = time.monotonic() + seconds, 0
        while time.monotonic() < end:
            total += self.receive(end - time.monotonic())
        return total

    @property
    def text(self) -> str:
        self._stream.feed(self.sent[self._interpreted :])
        self._interpreted = len(self.sent)
        return "\n".join(self.screen.display)

    def reversed_text(self) -> list[str]:
        """Of each row that has some, the text in reverse video."""
        rows = (self.screen.buffer[row] for row in range(self.text.count("\n") + 1))
        columns = range(self.screen.columns)
        found = ("".join(row[x].data for x in columns if row[x].reverse) for row in rows)
        return [text for text in found if text]

    def wait_for(self, words: str | bytes, seconds: float = 90) -> float:
        """The time until text is on the screen, or until new output matches a pattern of bytes."""
        start, mark = time.monotonic(), len(self.sent)
        while not (
            words in self.text if isinstance(words, str) else re.search(words, self.sent[mark:])
        ):
            if time.monotonic() > start + seconds:
                raise TimeoutError(f"no {words!r} in:\n{self.text}")
            self.receive(0.05)
        return time.monotonic() - start

    def wait_for_end(self, seconds: float = 30) -> int | None:
        end = time.monotonic() + seconds
        while self.process.isalive() and time.monotonic() < end:
            self.receive(0.02)
        self.listen(0.05)
        return self.process.exitstatus

    def cpu_seconds(self) -> float:
        after_name = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return sum(map(int, after_name[11:13])) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1000
