"""The terminal driver for this platform. Each imports modules that the other platform lacks."""

import sys

if sys.platform == "win32":
    from .windows_driver import Terminal
else:
    from .posix_driver import Terminal

__all__ = ["Terminal"]
