"""What `statmech new` writes. Each file here is copied as it is."""

from pathlib import Path


def template(kind: str) -> str:
    return (Path(__file__).parent / f"{kind.replace('-', '_')}.py").read_text(
        "utf-8"
    )
