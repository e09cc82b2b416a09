"""Handing the terminal to the user's text editor."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess

from textual.app import App, SuspendNotSupported

TAKE_A_LINE = {"nano", "pico", "vi", "vim", "nvim", "emacs", "micro", "joe", "kak"}
"""These open at the line that follows a +."""


def edit(app: App, name: str, line: int | None) -> str:
    """Return once the editor has ended, with what went wrong, if anything."""
    chosen = os.environ.get("VISUAL") or os.environ.get("EDITOR") or ""
    try:
        command = shlex.split(chosen) or list(filter(shutil.which, ("nano", "vi")))[:1]
    except ValueError:
        command = [chosen]
    if not (command and shutil.which(command[0])):
        cause = f"The editor {command[0]} was not found" if command else "No editor was found"
        return f"{cause}. Set EDITOR, or edit {name} in another window."
    if line and os.path.basename(command[0]) in TAKE_A_LINE:
        command.append(f"+{line}")
    problem = ""
    try:
        with app.suspend():
            try:  # inside, since an exception would leave the app suspended
                if status := subprocess.call([*command, os.path.abspath(os.path.expanduser(name))]):
                    problem = f"The editor {command[0]} ended with the status {status}."
            except OSError as error:
                problem = f"The editor {command[0]} did not start: {error.strerror}."
    except SuspendNotSupported:
        return f"This terminal cannot be handed to an editor. Edit {name} in another window."
    return problem
