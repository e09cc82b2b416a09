"""Command lines as the user's shell writes them: a POSIX shell, or cmd and PowerShell."""

from __future__ import annotations

import re
import shlex
import sys

ON_WINDOWS = sys.platform == "win32"


def command_line(*words: str) -> str:
    """Join the words, quoting those that need it, so that the line can be pasted into a shell."""
    return " ".join(map(_quoted_for_windows if ON_WINDOWS else shlex.quote, words))


def words_of(line: str) -> list[str]:
    """Split a command line. Raise ValueError if a quotation is not closed."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if ON_WINDOWS:  # Backslashes and apostrophes are parts of paths there.
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)


def _quoted_for_windows(word: str) -> str:
    """Use double quotes, the only kind that both cmd and PowerShell know."""
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    # Backslashes are literal, except before a quote.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
