"""Starting another Python process, which talks to this one in pickles.

It imports nothing from the working folder, where any file might have the name of a library.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, BinaryIO, cast

# Empty stand-ins for the packages spare it the import of every experiment, if it needs none.
_START = """
import importlib, sys, types
module, core, *folders = sys.argv[1:]
del sys.argv[1:]
sys.path += [each for each in folders if each not in sys.path]
for name in ("statmech", "statmech.core"):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [core] if "." in name else []
importlib.import_module(module).main()
"""


def _library_folders() -> list[str]:
    """Where this process finds its imports, less the working folder."""
    folders = [each for each in sys.path if isinstance(each, str) and os.path.isabs(each)]
    with suppress(OSError):  # The working folder may have been removed.
        here = os.path.realpath(os.getcwd())
        return [each for each in folders if os.path.realpath(each) != here]
    return folders


class Child:
    """A process that runs the `main()` of a module. The options are those of `Popen`."""

    def __init__(self, module: str, **options: Any) -> None:
        core = str(Path(__file__).parents[1])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, module, core, *_library_folders()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # On Windows, this keeps Ctrl-C from it.
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            **options,
        )
        self._requests = cast(IO[bytes], self.process.stdin)
        self._replies = cast(IO[bytes], self.process.stdout)

    def send(self, message: Any) -> None:
        pickled = pickle.dumps(message)
        with suppress(OSError):  # `receive` finds out that the process has died.
            self._requests.write(pickled)
            self._requests.flush()

    def receive(self) -> Any:
        """Raise EOFError if the process has died."""
        try:
            return pickle.load(self._replies)
        except pickle.UnpicklingError:
            raise EOFError from None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()


def pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """In the child, take over stdin and stdout, so that nothing else can read or write them."""
    pipes = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):
        os.dup2(nowhere, stream)
    return pipes
