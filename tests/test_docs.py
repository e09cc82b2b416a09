import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SIGMAS, examples

from statmech.core import Simulation, run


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


def test_every_page_and_picture_is_linked():
    pages = list((ROOT / "docs").glob("*.md"))
    readme = (ROOT / "README.md").read_text("utf-8")
    manual = readme + "".join(page.read_text("utf-8") for page in pages)
    pictures = (ROOT / "docs" / "pictures").iterdir()
    assert [each.name for each in pages if f"(docs/{each.name})" not in readme] == []
    assert [each.name for each in pictures if f"pictures/{each.name})" not in manual] == []


def test_the_readme_examples_run(capsys, write):
    cars, model, script = examples("../README.md", "python")
    flow = run(write("cars.py", cars), size=10, steps=20_000, seed=1).results["flow"]
    count = Simulation("cars.py", size=10, seed=1).configuration()["road"].sum()
    assert abs(flow.value - count * (10 - count) / (10 * 9)) < 4 * flow.error
    exec(script)
    assert capsys.readouterr().out.startswith("Estimate(value=-1.4")
    given = {"size": 3, "sweeps": 1000, "seed": 1}
    own = run("metropolis", model=write("mine.py", model), cost=1.5, **given)
    built_in = run("metropolis", model="blume-capel", crystal_field=1.5, **given)
    assert own.results["energy"].exact == pytest.approx(built_in.results["energy"].exact)


@pytest.mark.parametrize("page", ["using.md", "own-code.md", "saving.md", "sweeps.md"])
def test_the_first_python_example_of_a_page_prints_numbers(page, capsys):
    exec(examples(page, "python")[0])
    assert re.search(r"\d\.\d", capsys.readouterr().out)


@pytest.mark.long
def test_the_page_on_models_leads_to_the_transition_that_duality_gives(statmech, write):
    new, check, crossing, peak = (
        each.replace("\\\n", "").removeprefix("statmech").split(">")[0]
        for each in examples("own-code.md", "sh")
    )
    assert statmech(new)[0] == 0
    write("twins.py", examples("own-code.md", "python")[1])
    assert statmech(check)[0] == 0
    said = statmech(f"{crossing} --sweeps 8000 --jobs 1")[2]
    found, error = map(float, re.findall(r"cross at T = (\S+) ± (\S+)", said)[0])
    root = max(np.roots([1, 0, 0, -2, -1]).real)  # of sinh(2/T) = exp(−1/T), in exp(1/T)
    assert abs(found - 1 / np.log(root)) < SIGMAS * error
    assert statmech(peak)[0] == 0 and Path("twins/wang-landau-heat_capacity.png").exists()


def test_the_lesson_in_the_docs_has_no_mistakes(statmech, tmp_path):
    for example in examples("lessons.md", "toml"):
        (tmp_path / "lesson.toml").write_text(example, "utf-8")
        assert statmech(f"lesson --check {tmp_path}/lesson.toml")[0] == 0


def test_the_set_up_in_the_docs_runs(statmech, tmp_path):
    (example,) = examples("saving.md", "toml")
    (tmp_path / "setup.toml").write_text(example, "utf-8")
    status, printed, _ = statmech(f"run metropolis --config {tmp_path}/setup.toml --sweeps 9")
    assert status == 0 and "wolff" in printed
