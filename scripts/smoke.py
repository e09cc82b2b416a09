"""Open the menu and every screen of the installed statmech, and press some keys on each."""

import asyncio

from statmech.core import EXPERIMENTS
from statmech.tui.app import StatmechApp


async def open_screen(name: str | None) -> None:
    app = StatmechApp(name)
    async with app.run_test() as pilot, asyncio.timeout(180):
        if name is None:
            await pilot.press("l", "enter")
        while getattr(app.screen, "snapshot", None) is None:
            await pilot.pause(0.1)
        await pilot.press("space", "v", "question_mark", "escape")


for name in (None, *EXPERIMENTS):
    asyncio.run(open_screen(name))
