"""`make portability`: the checks run here, and start the statmech of another platform."""

import os

import pytest

from scripts.portability.platforms import Arm, SetUpError, Wine, build_wheel

WINE, ARM = Wine(), Arm()


def platform_of(check):
    return "wine" if "wine" in check.fixturenames else check.callspec.params["platform"]


def pytest_itemcollected(item):
    """Let `-k wine` and `-k arm` select a platform's checks."""
    item.extra_keyword_matches.add(platform_of(item))


def pytest_collection_finish(session):
    wanted = [each for each in (WINE, ARM) if each.name in map(platform_of, session.items)]
    if missing := sorted({package for each in wanted for package in each.missing_packages()}):
        pytest.exit(f"these system packages are missing: {', '.join(missing)}", 1)
    try:
        wheel = build_wheel()
        for each in wanted:
            print(f"Installing statmech for {each.name}. The first time takes some minutes.")
            each.install(wheel)
    except SetUpError as error:
        pytest.exit(str(error), 1)


@pytest.fixture(scope="session")
def wine():
    with WINE.running():
        yield WINE


@pytest.fixture
def arm():
    return ARM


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
