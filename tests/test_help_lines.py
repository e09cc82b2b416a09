"""A help line is read with no name beside it, so it must be a sentence by itself."""

import argparse
import re

import pytest

from statmech.core.experiments import BY_NAME
from statmech.core.own.code import open_code
from statmech.core.own.templates import template
from statmech.tui.cli.arguments import build_parser
from statmech.tui.displays import DISPLAYS

ROW = 78
DANGLING = {"Of", "In", "At", "On", "For", "To", "How", "What", "Where", "Only", "Sets", "Takes"}
EXPERIMENTS = BY_NAME | {each.experiment.name: each.experiment for each in DISPLAYS.values()}


def faults(text):
    """A question, such as an experiment's, may open with any word."""
    found = []
    for sentence in re.split(r"(?<=[.?]) ", text or ""):
        words, is_question = sentence.split(), sentence.endswith("?")
        checks = {
            "has no capital": re.match("[A-Z]", sentence),
            "has no full stop": sentence.endswith(".") or is_question,
            "has under three words": len(words) >= 3,
            "dangles": is_question or not DANGLING & {*words[:1]},
        }
        found += [f"{sentence!r} {fault}" for fault, holds in checks.items() if not holds]
    return found


def assert_stands_alone(parameter):
    assert not faults(parameter.explanation), parameter.name
    assert parameter.help.endswith(".") and len(parameter.help) <= ROW, parameter.help


def texts_of(parser):
    """Each with the place where it is shown, for this command and all that are under it."""
    yield from ((parser.prog, text) for text in (parser.description, parser.epilog) if text)
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            helps = {each.dest: each.help for each in action._choices_actions}
            for name, command in action.choices.items():
                yield command.prog, helps.get(name)
                yield from texts_of(command)
        else:
            yield f"{parser.prog} {action.dest}", action.help


@pytest.mark.parametrize(
    "text", ["Of the heat bath.", "How many.", "Dimensions.", "the seed of it.", "No stop here", ""]
)
def test_a_fragment_is_noticed(text):
    assert faults(text)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_parameter_has_a_sentence_that_fits_a_row(name):
    for parameter in EXPERIMENTS[name].declared:
        assert_stands_alone(parameter)


def test_every_command_and_flag_has_sentences():
    texts = list(texts_of(build_parser()))
    assert "statmech sweep md jobs" in dict(texts)
    assert not [(place, faults(text)) for place, text in texts if faults(text)]


def test_a_keyword_without_help_is_named_in_a_sentence(write):
    (keyword,) = open_code("model", write("mine.py", template("model"))).keywords
    assert keyword.help == "The keyword cost of site() in mine.py."
    assert_stands_alone(keyword.parameter)


@pytest.mark.parametrize(
    ("name", "parameter", "ending"),
    [
        ("demon", "model", "system is ising."),
        ("md", "density", "scenario is fluid, release or compress."),
        ("wang-landau", "schedule", "refine is off."),
    ],
)
def test_a_condition_is_a_sentence(name, parameter, ending):
    explanation = BY_NAME[name].parameter(parameter).explanation
    assert explanation.endswith(f". It applies only when {ending}")
