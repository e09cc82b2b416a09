import ast
import re

import pytest
from support import ROOT

PLAIN_LOOPS = {"__init__", "copies", "moments", "occupations", "sampling", "tabulated_rule"}
"""These hold bookkeeping for other modules, and no method of their own."""
METHODS = [
    path for path in sorted(ROOT.glob("core/algorithms/**/*.py")) if path.stem not in PLAIN_LOOPS
]
CITATION = re.compile(r"(?:[A-Z]\w*\.? )+\d+, L?\d+ \(\d{4}\)|arXiv:\d+\.\d+")


def on_one_line(text):
    return " ".join(text.split())


def sources_of(path):
    """The works that the last paragraph of a module's docstring lists."""
    docstring = ast.get_docstring(ast.parse(path.read_text("utf-8"))) or ""
    found = re.fullmatch(r"Sources?: (.*)\.", on_one_line(docstring.split("\n\n")[-1]))
    return found[1].split("; ") if found else []


@pytest.mark.parametrize("path", METHODS, ids=lambda path: path.stem)
def test_a_method_names_its_source(path):
    assert sources_of(path)


def test_every_work_that_the_code_cites_is_in_the_references():
    page = on_one_line((ROOT / "docs" / "references.md").read_text("utf-8"))
    cited = {
        work
        for path in ROOT.glob("core/**/*.py")
        for work in sources_of(path) + CITATION.findall(on_one_line(path.read_text("utf-8")))
    }
    assert len(cited) > len(METHODS)
    assert {work for work in cited if work not in page} == set()
