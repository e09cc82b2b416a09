"""Open the menu and every screen of the installed statmech, and press some keys on each."""

import asyncio
import os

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
# End as the app does. A worker may still be compiling, and LLVM does not survive an orderly exit.
os._exit(0)
