"""Draws docs/screenshot.svg from the running workbench: `python docs/screenshot.py`."""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from atncore.project import find_project
from workbench.session import Session
from workbench.tui.app import WorkbenchApp

LINES = (
    ":break np/det 2 if (eq lex 'fox)",
    ":watch number",
    "Omar watched the old fox with a telescope.",
    ":step 2",
    "(getr words)",
)
FONTS = '"DejaVu Sans Mono", Menlo, Consolas'


async def screenshot() -> str:
    with Session(find_project(["tutorial"])) as session:
        app = WorkbenchApp(session)
        async with app.run_test(size=(120, 36)) as pilot:
            for line in LINES:
                app.workbench.submit(line)
                await pilot.pause(0.5)
                while app.workbench.runner.busy:
                    await pilot.pause(0.1)
            await pilot.pause(2)
            return app.export_screenshot()


def main() -> None:
    with tempfile.TemporaryDirectory() as os.environ["ATN_STATE_DIR"]:
        picture = asyncio.run(screenshot())
    # A README's pictures may not fetch fonts.
    picture = re.sub(r"\s*@font-face \{.*?\}", "", picture, flags=re.DOTALL).replace("Fira Code", FONTS)
    Path(__file__).with_suffix(".svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    main()
