"""A student's work on a lesson, as one Markdown file."""

from __future__ import annotations

import re
import time
from importlib.metadata import version
from pathlib import Path

from ..pictures.base import printable
from ..saving.export import write_new
from .answers import Answers, Record


def escaped(text: object) -> str:
    """On one line, with nothing left that Markdown, HTML or a spreadsheet would act on."""
    line = re.sub(r"([\\`*_\[\]<>|#&~!$])", r"\\\1", " ".join(printable(str(text)).split()))
    return re.sub(r"^(\d*)([=+@.)-])(?!\d)|^()([=+@-])", r"\1\\\2\4", line)


def _indented(text: str) -> str:
    return "\n".join(f"    {printable(line)}" for line in text.split("\n"))


def _section(heading: str, record: Record) -> list[str]:
    parts = [heading, escaped(record.question)]
    if isinstance(record.answer, list):
        heights = "; ".join(
            ", ".join(f"{height:.3g}" for height in curve) for curve in record.answer
        )
        parts.append(f"**My sketch**, from left to right: {heights}")
    elif record.answer is not None:
        parts.append(f"**My answer:** {escaped(record.answer)}")
    parts += [escaped(f"{record.verdict} {record.explanation}")] * bool(
        record.verdict or record.explanation
    )
    if record.measured:
        rows = (
            f"| {escaped(name)} | {escaped(value)} |" for name, value in record.measured.items()
        )
        parts.append("\n".join(("| measured | value |", "| --- | --- |", *rows)))
    return parts + [_indented(text) for text in (record.plot, record.settings) if text]


def _sections(answers: Answers, level: str) -> list[str]:
    other = "Also answered, in another window or to an earlier wording"
    return [
        part
        for record in answers.in_order()
        for part in _section(f"{level} {answers.step_of(record) or other}", record)
    ]


def markdown(answers: Answers) -> str:
    made = f"Seed {answers.seed}, statmech {version('statmech')}, {time.strftime('%Y-%m-%d')}."
    parts = [f"# {escaped(answers.lesson.title)}", made, *_sections(answers, "##")]
    for count, attempt in enumerate(answers.earlier_attempts(), 1):
        parts += [f"## Earlier attempt {count}", f"Seed {attempt.seed}, before starting over."]
        parts += _sections(attempt, "###")
    return "\n\n".join(parts) + "\n"


def write_report(answers: Answers, folder: Path) -> Path:
    return write_new(
        folder, f"{answers.lesson.path.stem[:60]}-report", {".md": markdown(answers).encode()}
    )[0]
