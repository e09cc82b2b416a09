"""`make portability`: the checks run here, and start the statmech of another platform."""

import functools
import os

import pytest

from scripts.portability.platforms import Arm, Platform, SetUpError, Wine, build_wheel

wheel = functools.cache(build_wheel)


def pytest_itemcollected(item):
    """Let `-k wine` select the checks that run only there, too."""
    item.extra_keyword_matches.update({"wine"} & set(item.fixturenames))


def set_up(platform: Platform):
    if missing := platform.missing_packages():
        pytest.exit(f"install {' and '.join(missing)} to run the {platform.name} checks", 1)
    try:
        platform.install(wheel())
        with platform.running():
            yield platform
    except SetUpError as error:
        pytest.exit(str(error), 1)


@pytest.fixture(scope="session")
def wine():
    yield from set_up(Wine())


@pytest.fixture(scope="session")
def arm():
    yield from set_up(Arm())


@pytest.fixture(params=["wine", "arm"])
def platform(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(monkeypatch, tmp_path):
    """The checks see neither the user's settings nor their files."""
    for name in list(os.environ):
        if name.startswith(("LC_", "PYTHON", "SSH_", "VISUAL", "EDITOR")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("LANG", "C.UTF-8")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)
