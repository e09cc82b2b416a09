"""Handing the terminal to the user's text editor."""

from __future__ import annotations

import os
import shutil
import subprocess
from pathlib import Path

from textual.app import App, SuspendNotSupported

from ...core import shell

TAKE_A_LINE = {"nano", "pico", "vi", "vim", "nvim", "emacs", "micro", "joe", "kak"}
"""These open at the line that follows a +."""


def chosen_editor() -> list[str]:
    """Return the editor's name and flags, or nothing if none is set and no usual one is there."""
    chosen = (os.environ.get("VISUAL") or os.environ.get("EDITOR") or "").strip()
    if not chosen:
        usual = ("notepad",) if shell.ON_WINDOWS else ("nano", "vi")
        return list(filter(shutil.which, usual))[:1]
    try:  # A path with spaces, as in Program Files, often comes without quotes.
        return [chosen] if shutil.which(chosen) else shell.words_of(chosen)
    except ValueError:
        return [chosen]


def edit(app: App, name: str, line: int | None) -> str:
    """Return once the editor has ended, with what went wrong, if anything."""
    editor, *flags = chosen_editor() or [""]
    # Windows starts a batch file, such as VS Code's code.cmd, only by its full name.
    if not (program := shutil.which(editor)):
        cause = f"The editor {editor} was not found" if editor else "No editor was found"
        return f"{cause}. Set EDITOR, or edit {name} in another window."
    if line and Path(program).stem.lower() in TAKE_A_LINE:
        flags.append(f"+{line}")
    words = [program, *flags, os.path.abspath(os.path.expanduser(name))]
    # cmd reads a batch file's arguments, and subprocess would leave an & in a path unquoted.
    command = shell.command_line(*words) if shell.ON_WINDOWS else words
    problem = ""
    try:
        with app.suspend():
            try:  # inside, since an exception would leave the app suspended
                if status := subprocess.call(command):
                    problem = f"The editor {editor} ended with the status {status}."
            except OSError as error:
                problem = f"The editor {editor} did not start: {error.strerror}."
    except SuspendNotSupported:
        return f"This terminal cannot be handed to an editor. Edit {name} in another window."
    return problem
