import re
import subprocess
import sys
import tomllib

from support import ROOT


def toml_example(page):
    (example,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)
    return example


def test_the_parameter_reference_is_up_to_date():
    script = ROOT / "scripts" / "parameter_reference.py"
    written = subprocess.check_output([sys.executable, script], encoding="utf-8")
    assert (ROOT / "docs" / "parameters.md").read_text("utf-8") == written, "run: make docs"


def test_links_between_pages_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
                assert anchor in [each.replace(" ", "-") for each in headings], page.name


def test_the_readme_example_runs(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    exec(example)
    assert capsys.readouterr().out.startswith("Estimate(value=-1.4")


def test_every_package_goes_into_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [path.parent for top in ("core", "tui") for path in (ROOT / top).rglob("__init__.py")]
    assert set(listed) == {".".join(("statmech", *path.relative_to(ROOT).parts)) for path in found}


def test_the_lesson_in_the_docs_has_no_mistakes(statmech, tmp_path):
    (tmp_path / "lesson.toml").write_text(toml_example("lessons.md"), "utf-8")
    assert statmech(f"lesson --check {tmp_path}/lesson.toml")[0] == 0


def test_the_set_up_in_the_docs_runs(statmech, tmp_path):
    (tmp_path / "setup.toml").write_text(toml_example("saving.md"), "utf-8")
    status, printed, _ = statmech(f"run metropolis --config {tmp_path}/setup.toml --sweeps 9")
    assert status == 0 and "wolff" in printed
