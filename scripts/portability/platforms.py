"""Windows under Wine and Linux on an emulated ARM processor, each with statmech installed.

Both get conda-forge's Python and their own wheels. These and the compiled kernels are kept in
`.portability`, so only the first check is slow.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tomllib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scripts.pseudo_terminal import Session

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / ".portability"
PYTHON = "3.12"
PATIENCE = 1200
"""Seconds to wait for a command. An emulated processor compiles slowly."""


class SetUpError(Exception):
    pass


def _call(*command: str | Path, environment: dict[str, str] | None = None) -> None:
    log = FOLDER / "set-up.log"
    with log.open("w") as file:
        status = subprocess.call(command, stdout=file, stderr=file, env=environment)
    if status:
        raise SetUpError(f"{Path(command[0]).name} failed; see {log}")


def build_wheel() -> Path:
    shutil.rmtree(built := FOLDER / "wheel", ignore_errors=True)
    built.mkdir(parents=True)
    _call(sys.executable, "-m", "build", "--outdir", built, ROOT)
    return next(built.glob("*.whl"))


class Platform(ABC):
    name: str
    programs: dict[str, str]
    """The programs that must be on the PATH, and the package that has each."""
    conda_platform: str
    conda_packages: tuple[str, ...] = ()
    wheel_tags: tuple[str, ...]
    site_packages: str

    def __init__(self) -> None:
        self.folder = FOLDER / self.name
        self.prefix = self.folder / "python"

    @property
    @abstractmethod
    def python(self) -> list[str]:
        """The command that starts this platform's Python."""

    def path(self, path: Path) -> str:
        """The name by which this platform's programs know a file."""
        return str(path)

    @property
    def environment(self) -> dict[str, str]:
        return os.environ | {"NUMBA_CACHE_DIR": self.path(self.folder / "kernels")}

    def statmech(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return self.run(*self.python, "-m", "statmech.tui", *arguments)

    def run(self, *command: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command,
            input="",
            capture_output=True,
            encoding="utf-8",
            env=self.environment,
            timeout=PATIENCE,
        )

    def terminal(self, *arguments: str, **environment: str) -> Session:
        variables: dict[str, Any] = self.environment | {"TERM": "xterm-256color"} | environment
        return Session(*arguments, size=(120, 40), python=self.python, **variables)

    def missing_packages(self) -> list[str]:
        needed = self.programs | {"micromamba": "micromamba"}
        return [package for program, package in needed.items() if not shutil.which(program)]

    def install(self, wheel: Path) -> None:
        """Install the wheel, and make everything else again only if the dependencies changed."""
        needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
        packages = [f"python={PYTHON}", *self.conda_packages]
        record, wanted = self.prefix / "installed.txt", "\n".join(packages + needs)
        if not (record.exists() and record.read_text() == wanted):
            shutil.rmtree(self.prefix, ignore_errors=True)
            _call(
                *("micromamba", "create", "--yes", "--prefix", self.prefix),
                *("--override-channels", "--channel", "conda-forge"),
                *("--platform", self.conda_platform, *packages),
            )
            self._pip_install(*needs)
            record.write_text(wanted)
        self._pip_install("--no-deps", "--upgrade", wheel)

    def _pip_install(self, *arguments: str | Path) -> None:
        _call(
            *(sys.executable, "-m", "pip", "install", "--no-compile", "--only-binary", ":all:"),
            *("--target", self.prefix / self.site_packages, "--python-version", PYTHON),
            *(f"--platform={tag}" for tag in self.wheel_tags),
            *arguments,
        )


def _obeying_modes() -> list[str]:
    """Root may write to any folder, unless it gives up that right."""
    return [] if os.geteuid() else ["setpriv", "--bounding-set=-dac_override"]


class Wine(Platform):
    name = "wine"
    programs = {"wine": "wine", "wineserver": "wine64"}
    conda_platform = "win-64"
    wheel_tags = ("win_amd64",)
    site_packages = "Lib/site-packages"

    @property
    def wine(self) -> list[str]:
        return [*_obeying_modes(), "wine"]

    @property
    def python(self) -> list[str]:
        return [*self.wine, str(self.prefix / "python.exe")]

    @property
    def drive_c(self) -> Path:
        return self.folder / "windows" / "drive_c"

    def path(self, path: Path) -> str:
        return "Z:" + str(path).replace("/", "\\")

    @property
    def environment(self) -> dict[str, str]:
        return super().environment | {
            "WINEPREFIX": str(self.drive_c.parent),
            "WINEDEBUG": "-all",
            # Wine's C library lacks functions that numpy needs. The rest would ask to download
            # Mono and Gecko, and add entries to the desktop's menu.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe=",
        }

    def cmd(self, line: str) -> subprocess.CompletedProcess[str]:
        """Run a line as if it were pasted into cmd, where the command statmech is installed."""
        python = self.path(self.prefix / "python.exe")
        Path("statmech.bat").write_text(f'@"{python}" -m statmech.tui %*\n')
        Path("pasted.bat").write_text(f"@{line}\n")
        return self.run(*self.wine, "cmd", "/c", "pasted.bat")

    def install(self, wheel: Path) -> None:
        super().install(wheel)
        (self.prefix / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)  # It fails under Wine.

    @contextmanager
    def running(self) -> Iterator[None]:
        """Keep one server for this WINEPREFIX. A program that starts as a server ends can fail."""
        environment = self.environment
        self.drive_c.parent.mkdir(exist_ok=True)
        try:
            _call(*_obeying_modes(), "wineserver", f"-p{PATIENCE}", environment=environment)
            _call(*self.wine, "wineboot", "--init", environment=environment)
            yield
        finally:
            subprocess.call(["wineserver", "--kill"], env=environment)


class Arm(Platform):
    name = "arm"
    programs = {"qemu-aarch64": "qemu-user"}
    conda_platform = "linux-aarch64"
    conda_packages = ("sysroot_linux-aarch64>=2.28",)
    wheel_tags = ("manylinux_2_28_aarch64", "manylinux2014_aarch64")
    site_packages = f"lib/python{PYTHON}/site-packages"

    @property
    def python(self) -> list[str]:
        libraries = self.prefix / "aarch64-conda-linux-gnu" / "sysroot"
        return ["qemu-aarch64", "-L", str(libraries), str(self.prefix / "bin" / "python")]
