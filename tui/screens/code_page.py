"""The code page. It shows a method in plain Python, and after one key the code that is running."""

from __future__ import annotations

from pygments.token import Comment, Keyword, Name, Number, String
from rich.syntax import ANSISyntaxTheme, Syntax
from rich.text import Text
from textual.binding import Binding

from ...core.own.declaring import own_code
from ...core.parameters import Values
from ..displays import Display
from ..pictures.base import printable
from ..style import palette
from ..style.glyphs import spelled
from .page import Page, section

CODE_COLOURS = ANSISyntaxTheme(
    {
        Keyword: palette.KEY,
        Comment: palette.THIRD,
        String: palette.THIRD,
        Number: palette.EXACT,
        Name.Function: palette.TITLE,
        Name.Decorator: palette.FAINT,
    }
)


def _code(source: str, *, is_numbered: bool = False) -> Syntax:
    lines = map(printable, spelled(source).expandtabs(4).rstrip().split("\n"))
    return Syntax(
        "\n".join(lines), "python", theme=CODE_COLOURS, word_wrap=True, line_numbers=is_numbered
    )


class CodePage(Page):
    BINDINGS = [Binding("t", "turn")]

    def __init__(
        self, display: type[Display], parameters: Values, *, is_plain: bool = True
    ) -> None:
        self._turned = lambda: CodePage(display, parameters, is_plain=not is_plain)
        listing, code = display.listing(parameters), own_code(parameters)
        if is_plain and listing.plain:
            other, source = "your code" if code else "tuned code", _code(listing.plain_source)
            whole = section(f"{listing.plain}.py", source)
            super().__init__(display.title(), "in plain Python", whole, keys=[("t", other)])
            return
        sections = [
            section(own.name, _code(own.source.text)) for own in code.values() if own.source
        ]
        if not listing.rule and listing.functions:
            sections.append(section(display.title(), _code(listing.source)))
        elif "program" not in code:
            sections += [
                section("the rule", Text(spelled("\n".join(listing.rule)))),
                # Line numbers show where a line has been wrapped.
                section("statmech's own part", _code(listing.source, is_numbered=True)),
            ]
        keys = [("t", "plain")] if listing.plain else []
        super().__init__(display.title(), "the code that is running", *sections, keys=keys)

    def action_turn(self) -> None:
        self.app.switch_screen(self._turned())
