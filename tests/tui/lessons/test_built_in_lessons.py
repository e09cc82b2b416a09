"""What the built-in lessons say and show. No app runs here: test_lesson_steps.py presses keys."""

import csv
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, SIGMAS, texts
from textual.geometry import Size

from statmech.core import EXPERIMENTS, run
from statmech.core.experiments.chance.percolation.experiment import Percolation
from statmech.tui.cli.arguments import given_parameters, parse
from statmech.tui.displays import DISPLAYS
from statmech.tui.displays.base import solve_now
from statmech.tui.lessons.answers import Answers
from statmech.tui.lessons.dry_run import measured, mistakes_of
from statmech.tui.lessons.format import built_in, read_lesson
from statmech.tui.lessons.marking import marked, solution_of
from statmech.tui.lessons.playing import outcome_of, play, replayed, set_up, view_of
from statmech.tui.lessons.report import Score, escaped, markdown
from statmech.tui.lessons.sketch import Sketch, untouched
from statmech.tui.pictures.chart import Chart
from statmech.tui.pictures.plot import Plotted
from statmech.tui.running.settings import Settings
from statmech.tui.screens.lesson import LessonScreen
from statmech.tui.screens.lesson.spoilers import hides_plots
from statmech.tui.style import glyphs
from statmech.tui.widgets.layout import FRAME, Needs, arrange

LESSONS = {name: read_lesson(path) for name, path in built_in().items()}
OF_RELEASE_0_2 = [name for name in LESSONS if name != "scaling"]
SAMPLES = ROOT / "tests" / "samples"
SMALL = Size(80, 24)
TERMS = {
    "equilibrium": "Monte Carlo, ensemble average, fundamental assumption, multiplicity, ergodic, "
    "thermodynamic limit, free expansion, second law, entropy",
    "molecules": "first law, adiabatic, quasistatic, periodic boundaries, ideal gas law, "
    "equation of state, thermal equilibrium, equipartition theorem",
    "thermometer": "Monte Carlo, microcanonical ensemble, Boltzmann factor, multiplicity, "
    "the canonical ensemble, grand canonical ensemble, equipartition, chemical potential",
    "markov": "Markov chain, transition matrix, stationary distribution, detailed balance, "
    "ergodicity, Metropolis algorithm, Boltzmann distribution, importance sampling",
    "density-of-states": "density of states, Wang-Landau algorithm, extensive, "
    "the canonical ensemble, partition function, free energy",
    "temperature": "microcanonical ensemble, heat capacity, critical temperature, second law",
    "partition": "partition function, Boltzmann factor, Helmholtz free energy, third law",
    "transitions": "order parameter, correlation length, critical slowing down, latent heat, "
    "critical exponents, finite-size scaling, first-order, frustration, residual entropy",
    "walks": "random walk, diffusion coefficient, mean square displacement, central limit theorem",
    "heat": "Einstein solids, fundamental assumption, multiplicity, second law, macrostate",
    "quanta": "distinguishable, Bose-Einstein condensation, Bose-Einstein distribution, "
    "Pauli exclusion principle, Fermi energy, Fermi-Dirac distribution",
    "percolation": "percolation threshold, order parameter, renormalisation group, fixed point",
    "glass": "frustrated, quench, metastable, ergodicity, parallel tempering, autocorrelation time",
    "scaling": "finite-size scaling, correlation length, critical exponent, Binder cumulant, "
    "data collapse, corrections to scaling, universality class, latent heat",
}
PRIVATE_WORDS = (
    r"\b(?:shares? of|(?:a|the|what|same) shares?|Boltzmann's(?! constant)|Maxwell's|Metropolis's"
    r"|named particles|(?:has|have|had) (?:a |no )?names?|edges are joined|rungs?|number of ways"
    r"|cost\w*|chances?|settling|warming up|nudge\w*|mirror\w*|flaws?)\b"
)

pytestmark = pytest.mark.usefixtures("seeded_in_scratch_folder")


def words_of(picture, size):
    picture = Plotted(picture, True) if isinstance(picture, Chart) else picture
    drawing = picture.draw(*size)
    return " ".join([drawing.title, *texts(drawing.legend), *texts(drawing.lines)])


def system_of(step, experiment):
    display, snapshot = step.display(solve_now), experiment.snapshot()
    display.observe(snapshot)
    return display.system(snapshot)


def assert_fits(screen, phase):
    """The panel needs no scrolling on a small screen. Return the room for the plot."""
    screen.progress.phase = phase
    panel = screen.panel()
    needs = Needs(
        *(1, 0, 0, lambda width, height: Size(min(width, 2 * height), height)),
        lesson_rows=panel.height(SMALL.width - FRAME),
        hides_plots=panel.hides_plots,
        sets_parameters=panel.sets_parameters,
        message_rows=0,
    )
    layout = arrange(SMALL, needs)
    shown = words_of(panel, layout.parts["lesson"].size - (FRAME, FRAME))
    assert "for more" not in shown and "{" not in shown, shown
    return layout.plots[0].size - (FRAME, FRAME)


def wrong_answers(step):
    if step.ask == "number":
        return [step.answer + step.tolerance + 1]
    return [each for each in step.choices if each != solution_of(step)]


def take(screen, experiment):
    """Go through the screen's step as a student who knows the answer, and return the run."""
    step, record = screen.progress.step, screen.progress.record
    screen.exploration.begin()
    experiment = set_up(step, experiment, 1)
    assert words_of(system_of(step, experiment), (32, 8))
    if step.collect:
        experiment, table = measured(step, 1)
        record.rows = table.rows
    else:
        experiment, table = play(step, experiment), None
    assert list(mistakes_of(step, experiment, table)) == []

    for phase in ["explore"] * step.is_explored + ["ask"]:
        assert_fits(screen, phase)
    for record.answer in wrong_answers(step):
        room = assert_fits(screen, "ask")
        if step.keeps_plots:  # The hint may point to the plot.
            view = record.table.chart() if step.collect else view_of(step, experiment)
            assert "more room" not in words_of(view, room)
    record.answer = "because" if step.ask == "text" else solution_of(step)
    if step.ask == "sketch":
        record.answer = untouched(step)
    vars(record).update(outcome_of(step, record.table, experiment), done=True)
    right = record.answer
    for record.answer in wrong_answers(step):  # Two wrong tries make the longest verdict.
        record.second = record.answer
        vars(record).update(vars(marked(step, record)))
        assert_fits(screen, "explain")
    record.answer, record.second = right, None
    vars(record).update(vars(marked(step, record)))
    assert step.answer is None or (record.right and record.verdict.startswith("Right"))
    assert step.ask != "sketch" or record.right is False, "a level line is not the answer"
    assert_fits(screen, "run")
    room = assert_fits(screen, "explain")

    assert not (hides_plots(screen.progress) and "plot" in step.explain)
    view = record.table.chart() if step.collect else view_of(step, experiment)
    if step.ask == "sketch":
        assert "+ yours" in words_of(Sketch(step, record.answer).under(view), room)
    assert "more room" not in words_of(view, room)
    assert words_of(system_of(step, experiment), (32, room.height))
    return experiment


SLOW = ("scaling", "transitions", "temperature", "percolation", "molecules", "glass")


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.long] * (x in SLOW)) for x in LESSONS]
)
def test_what_a_lesson_says_is_true_and_fits_a_small_screen(name):
    answers, experiment = Answers(LESSONS[name]), None
    screen = LessonScreen(answers, 0, Settings())
    for screen.progress.position in range(len(answers.lesson.steps)):
        experiment = take(screen, experiment)
    answers.save()
    report = markdown(Answers(LESSONS[name]))
    assert "seed 1," in report and len(report.encode()) < 9000


def test_every_wrong_answer_gets_a_reason_and_a_hint():
    for step in (step for lesson in LESSONS.values() for step in lesson.steps):
        assert step.answer is None or step.hint, step.text
        wrong = [text for number, text in enumerate(step.feedback, 1) if number != step.answer]
        assert len(set(filter(None, wrong))) == max(0, len(step.choices) - 1), step.text
        # A table lies on its side, and wraps as the screen's width demands.
        advice = " ".join((step.hint, *step.feedback)).replace(".", " ").split()
        assert not (step.collect and {"row", "rows", "column", "columns"} & set(advice))


def test_no_hint_asks_for_what_cannot_be_done_during_a_question():
    keys = r"(^|[.?,] |and )(go to and fro|press|watch|raise|lower|change|run|measure|try)\b"
    sight = r"\b(look (at|for)|follow|the plot|your table)\b"
    for step in (step for lesson in LESSONS.values() for step in lesson.steps):
        for advice in (step.hint, *step.feedback):
            assert not re.search(keys, advice, re.I), advice
            assert step.keeps_plots or not re.search(sight, advice, re.I), advice


def prose_of(lesson):
    texts = (
        text
        for step in lesson.steps
        for text in (step.text, *step.choices, *step.feedback, step.hint, step.explain)
    )
    return " ".join(" ".join(texts).split())


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_uses_the_textbooks_terms_and_no_private_ones(name):
    # Every student reads these two, whereas only a wrong answer brings up a hint.
    read = " ".join(f"{step.text} {step.explain}" for step in LESSONS[name].steps)
    read = " ".join(read.split())
    assert [term for term in TERMS[name].split(", ") if term not in read] == []
    assert re.findall(PRIVATE_WORDS, prose_of(LESSONS[name]), re.I) == []


def test_an_ascii_terminal_can_show_every_symbol(monkeypatch):
    monkeypatch.setattr(glyphs, "in_use", "ascii")
    symbols = set("".join(map(prose_of, LESSONS.values()))) - {"?"}
    assert [each for each in symbols if "?" in glyphs.same_width(glyphs.spelled(each))] == []


def test_the_course_has_every_lesson_and_only_commands_that_are_accepted():
    page, lessons = (ROOT / "docs" / "course.md").read_text("utf-8"), set()
    for words in map(str.split, re.findall(r"`statmech ([^`]*)`", page)):
        options = parse(words)
        if options.command == "lesson":
            lessons.add(words[1])
        elif options.command != "new":
            DISPLAYS[options.screen].experiment.validate(given_parameters(options))
    assert lessons == set(LESSONS)


def test_a_sketch_is_drawn_on_bare_axes():
    step = LESSONS["percolation"].steps[1]
    chart = replace(view_of(step, set_up(step, None, 1)), marks=[0.2, 0.8])
    sketch, bare = Sketch(step), Chart(chart.y_name, chart.x_name, [])
    drawn = words_of(sketch.being_drawn(chart), (43, 15))
    assert drawn == words_of(sketch.being_drawn(bare), (43, 15)) and "pc" not in drawn
    assert "pc 0.5927" in words_of(sketch.under(chart), (60, 15))


@pytest.mark.parametrize("seed", [2, 3])
def test_percolation_opens_with_a_wrapping_lattice_that_shows_each_site(monkeypatch, seed):
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.delenv("NO_COLOR", raising=False)
    lesson = LESSONS["percolation"]
    step, experiment = lesson.steps[0], replayed(lesson, 0, seed)
    assert experiment.configuration()["wrapping"].any()
    screen = LessonScreen(Answers(lesson), 0, Settings())
    for screen.progress.record.answer in wrong_answers(step):
        assert not system_of(step, experiment).draw(32, assert_fits(screen, "ask").height).remark
    assert replayed(lesson, 1, seed).parameters["seed"] == seed


def test_every_experiment_has_a_lesson():
    used = {step.experiment for lesson in LESSONS.values() for step in lesson.steps}
    assert used == set(EXPERIMENTS)


def test_no_step_shows_the_plot_that_the_next_has_sketched_for_the_same_kind_of_system():
    for lesson in LESSONS.values():
        for position, step in enumerate(lesson.steps[:-1]):
            following = lesson.steps[position + 1]
            is_alike = following.view == step.view and "experiment" not in following.lines
            if following.ask == "sketch" and is_alike:
                screen = LessonScreen(Answers(lesson), position, Settings())
                screen.progress.phase = "explain"
                assert hides_plots(screen.progress), step.text


@pytest.mark.parametrize(
    ("name", "position", "giveaway"),
    [
        ("percolation", 0, "p = 0.5"),
        ("percolation", 5, "spanned"),
        ("percolation", 6, "Blocks"),
        ("walks", 3, "Gaussian"),
    ],
)
def test_the_picture_beside_a_prediction_neither_answers_it_nor_is_left_over(
    name, position, giveaway
):
    step, experiment = LESSONS[name].steps[position], replayed(LESSONS[name], position, 1)
    assert giveaway not in words_of(system_of(step, experiment), (32, 8))


@pytest.mark.parametrize(
    ("lattice", "low", "high"), [("square", 0.005, 0.02), ("triangular", 0.6, 0.73)]
)
def test_half_filled_lattices_wrap_as_often_as_the_lesson_says(lattice, low, high):
    result = run("percolation", probability=0.5, size=32, lattice=lattice, samples=5000, seed=1)
    wrapping = result.results["wrapping"]
    assert low < wrapping.value - SIGMAS * wrapping.error
    assert wrapping.value + SIGMAS * wrapping.error < high


def test_at_pc_the_fraction_of_spanned_blocks_falls_towards_a_half():
    pc, fractions = 0.592746, []
    for seed in range(8):
        lattice = Percolation({"probability": pc, "size": 256, "seed": seed})
        lattice.renormalise()
        fractions.append(lattice.snapshot().flow["fraction"])
    # A large square of side b is spanned with about 1/2 + 0.32/b (Ziff's value, recalled).
    for level, truth in ((1, 2 * pc**2 - pc**4), (4, 0.5 + 0.32 / 16)):
        error = 0.5 / np.sqrt(8 * (256 >> level) ** 2)
        assert abs(np.mean(fractions, axis=0)[level] - truth) < SIGMAS * error


def stored_answers(lesson):
    (path,) = (SAMPLES / "lesson-2" / "built-in").glob(f"{lesson.path.stem}-*.json")
    return path, json.loads(path.read_text())["records"]


@pytest.mark.parametrize("name", OF_RELEASE_0_2)
def test_answers_given_in_release_0_2_keep_their_steps_and_scores(name):
    """If this fails after a question was reworded, list it in tui/lessons/reworded.py."""
    path, records = stored_answers(LESSONS[name])
    answers = Answers(LESSONS[name], path)
    assert set(records) <= set(answers.lesson.keys)
    moved = {4: 5, 5: 4} if name == "glass" else {}
    for key, record in records.items():
        assert answers.records[key].step == moved.get(record["step"], record["step"])
    assert answers.steps_done() == len(records)
    marks = [each.get("right") for each in records.values()]
    score = Score.of(answers)
    assert (score.right, score.wrong) == (marks.count(True), marks.count(False))


def test_the_samples_of_release_0_2_lack_only_the_two_programs():
    unanswered = {
        key: step.program
        for lesson in map(LESSONS.__getitem__, OF_RELEASE_0_2)
        for key, step in zip(lesson.keys, lesson.steps, strict=True)
        if key not in stored_answers(lesson)[1]
    }
    assert unanswered == {"fba85bfc2bc8": "urn", "8bc2927095b8": "wang-landau"}


@pytest.mark.parametrize("name", OF_RELEASE_0_2)
def test_every_choice_of_release_0_2_keeps_its_place_and_mark_in_the_class(statmech, name):
    """Student n picks choice n wherever there is one, in 0.2's words or in the present ones."""
    lesson, folder = LESSONS[name], Path("class")
    path, records = stored_answers(lesson)
    asked = {key: each for key, each in records.items() if each.get("kind") == "choice"}
    folder.mkdir()
    expected = {}
    for pick in range(4):
        old, new = {}, Answers(lesson, folder, f"new {pick}")
        for key, record in asked.items():
            if pick < len(record["choices"]):
                number, choice = lesson.keys.index(key) + 1, record["choices"][pick]
                old[key] = record | {"answer": choice, "second": record["solution"]}
                step = lesson.steps[number - 1]
                new.record(number - 1).answer = step.choices[pick]
                mark = str(int(choice == record["solution"]))
                expected[f"old {pick}", number] = (step.choices[pick], solution_of(step), mark)
                expected[f"new {pick}", number] = (step.choices[pick], "", mark)
        new.save()
        sheet = json.loads(path.read_text()) | {"name": f"old {pick}", "records": old}
        (folder / f"old-{pick}.json").write_text(json.dumps(sheet))
    assert statmech(f"class {folder} --csv marks.csv")[0] == 0
    with open("marks.csv", newline="", encoding="utf-8-sig") as file:
        assert expected == {
            (row["student"], int(row["step"])): (row["answer"], row["second_try"], row["right"])
            for row in csv.DictReader(file)
            if row["answer"]
        }


def test_the_questions_that_remain_from_release_0_1_keep_their_keys():
    assert LESSONS["equilibrium"].keys[0] == "ef6589fed974"
    assert LESSONS["density-of-states"].keys[:2] == ["71f42498e755", "f4219c341839"]
    # Format 1 stored a choice without its list, so these choices cannot be reworded.
    assert LESSONS["equilibrium"].steps[0].choices == (
        "The left one: it had a head start.",
        "Neither.",
        "The right one: it overshoots.",
    )


@pytest.mark.parametrize("name", ["percolation", "glass"])
def test_both_wordings_of_a_question_count_as_one_in_the_lesson_report_and_class(statmech, name):
    lesson, folder = LESSONS[name], Path("class")
    path, records = stored_answers(lesson)
    old, step = records[lesson.keys[0]], lesson.steps[0]
    assert old["question"] != step.text
    folder.mkdir()
    before = Path(shutil.copy(path, folder / "before.json"))
    assert Answers(lesson, before).first_open() == len(lesson.steps)
    printed = statmech(f"lesson {name} --answers {before} --report")[1]
    report = Path(printed.strip()).read_text("utf-8")
    assert f"## Step 1: right\n\n{escaped(old['question'])}" in report
    assert "earlier wording" not in report

    after = Answers(lesson, folder, "Zed")
    after.record(0).answer = wrong_answers(step)[0]
    after.save()
    assert statmech(f"class {folder} --csv marks.csv")[0] == 0
    with open("marks.csv", newline="", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["step"] in ("1", "")]
    score = sum(each.get("right", False) for each in records.values())
    assert [(row["right"], row["score"]) for row in rows] == [("1", str(score)), ("0", "0")]

    # A copy that was handed out with the old words has the same keys.
    handed_out = replace(lesson, steps=(replace(step, text=old["question"]), *lesson.steps[1:]))
    assert handed_out.keys == lesson.keys
