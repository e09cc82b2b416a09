"""The pictures of whatever a file asks to have drawn."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import texts

from statmech.core.experiments.from_file import History
from statmech.core.own.simulations.drawings import drawing_of
from statmech.tui.displays.from_file.charts import straight_part
from statmech.tui.displays.from_file.pictures import Painter
from statmech.tui.pictures.chart import Chart
from statmech.tui.pictures.plot import Plotted
from statmech.tui.pictures.printed.pictures import sheet_of
from statmech.tui.style import glyphs

RNG = np.random.default_rng(1)
ANSWERS = {
    "states": RNG.integers(3, size=(5, 40)),
    "values": RNG.normal(size=(70, 90)),
    "sparse": RNG.random((90, 150)) < 0.1,
    "cube": RNG.normal(size=(4, 4, 4)),
    "layers": RNG.integers(2, size=(6, 7, 2)),
    "row": {"row": RNG.integers(2, size=600)},
    "disks": {"particles": RNG.random((9, 2)), "box": 1, "radius": 0.1, "kinds": range(9)},
    "flock": {"particles": RNG.random((9, 3)), "velocities": RNG.normal(size=(9, 3))},
    "nobody": {"particles": []},
    "path": {"path": [[0, 0], [0, 1], [1, 1]], "title": "$x^2$ [b]"},
    "point": {"point": [1, 2]},
    "curve": {"curve": [1, 4, 9, 16], "x": [1, 2, 3, 4]},
}


def picture(answer, changed=(), history=None):
    painter, drawing = Painter(), drawing_of(answer)
    painter.observe(drawing, history)
    return painter.picture(drawing, history, np.array(changed, dtype=int))


def drawn(view, width, height):
    return (Plotted(view) if isinstance(view, Chart) else view).draw(width, height)


@pytest.mark.parametrize("letters", ["braille", "ascii"])
@pytest.mark.parametrize("name", ANSWERS)
def test_every_kind_fits_its_room(name, letters, monkeypatch):
    monkeypatch.setattr(glyphs, "in_use", letters)
    for width, height in ((32, 16), (64, 33), (7, 2)):
        drawing = drawn(picture(ANSWERS[name]), width, height)
        assert drawing.width <= width and len(drawing.lines) <= height


@pytest.mark.long
@pytest.mark.parametrize("name", ANSWERS)
def test_every_kind_is_printed(name):
    assert sheet_of(picture(ANSWERS[name])).finished("").width > 2


@settings(max_examples=40)
@given(
    st.sampled_from([("grid", (3, 5)), ("row", 5), ("particles", (3, 2)), ("path", (4, 3))]),
    st.data(),
)
def test_any_numbers_can_be_drawn(kind_and_shape, data):
    kind, shape = kind_and_shape
    values = data.draw(arrays(st.sampled_from([float, np.int8, np.uint64, bool]), shape))
    with np.errstate(all="ignore"):
        assert drawn(picture({kind: values}, [1]), 30, 12).width <= 30


def test_a_grid_keeps_its_orientation_and_marks_every_change():
    grid = np.zeros((2, 8), dtype=int)
    grid[0, :3] = 1
    assert texts(drawn(picture(grid), 8, 1).lines) == ["▀▀▀     "]
    assert texts(drawn(picture(grid, [1, 15]), 8, 1).lines) == ["▀◆▀    ◆"]


def test_a_single_mark_for_many_changes_says_so():
    assert picture(np.ones(500), range(500)).layers[1].name == "first of 500 changes"
    assert picture(np.ones((5, 5)), range(25)).title == "◆ first of 25 changes"


def test_the_legend_of_shades_is_in_words_in_ascii(monkeypatch):
    monkeypatch.setattr(glyphs, "in_use", "ascii")
    legend = drawn(picture({"row": np.arange(200) % 2}), 38, 8).legend
    assert texts(legend) == ["█ all 1", "▓▒░ some"]


def test_only_the_straight_part_of_a_histogram_gives_its_slope():
    x = np.arange(0, 5, 0.15)
    line = straight_part(x, -1.3 * x - 10 ** (x - 4))
    assert line.name == "rough slope -1.3" and line.x[0] == 0 and 2.5 < line.x[1] < 4
    assert straight_part(x, -((x - 2) ** 2)) is None and straight_part(x[:0], x[:0]) is None


def test_time_runs_down_and_y_runs_up():
    past = History(np.arange(3), np.eye(4)[:3])
    rows = drawn(picture({"row": [0, 0, 0, 1]}, history=past), 4, 2)
    assert texts(rows.lines) == ["▀▄  ", "  ▀▄"]
    lines = texts(drawn(picture({"particles": [[0.1, 1.9]], "box": 1}), 20, 10).lines)
    assert [np.argwhere(np.array([*map(list, lines)]) != " ").tolist()] == [[[1, 2]]]


def test_a_state_keeps_its_colour_when_another_dies_out():
    painter, later = Painter(), drawing_of(np.array([[2, 2, 2, 2]]))
    for each in (drawing_of(np.array([[0, 1, 2, 2]])), later):
        painter.observe(each, None)
    assert painter.picture(later, None, np.zeros(0, int)).values.tolist() == [[2, 2, 2, 2]]
