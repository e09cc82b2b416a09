"""The shelf of examples: one file each, in the folder of its subject.

A folder's number gives its place in the list. The files are never imported,
since they run as a user's files do.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    path: Path
    subject: str

    @property
    def title(self) -> str:
        """The first line of the docstring, with which the file begins."""
        return self.path.read_text("utf-8").partition("\n")[0].strip('".')


EXAMPLES: dict[str, Example] = {
    path.stem.replace("_", "-"): Example(
        path,
        path.parent.name.partition("_")[2].replace("_", " ").capitalize(),
    )
    for path in sorted(Path(__file__).parent.glob("[0-9]*_*/[a-z]*.py"))
}
