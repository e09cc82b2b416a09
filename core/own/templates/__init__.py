"""What `statmech new` writes. Each file here is copied as it is."""

from pathlib import Path


def template(kind: str, file: str = "FILE.py") -> str:
    """The commands in its comments name `file`."""
    path = Path(__file__).parent / f"{kind.replace('-', '_')}.py"
    return path.read_text("utf-8").replace("FILE.py", file)
