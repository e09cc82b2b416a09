import errno
import json
import os
import zipfile

import pytest
from cases import CASES
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, comparable

from statmech.core import FileError, Simulation, checkpoint, run
from statmech.core.checkpoint import Checkpoint
from statmech.core.experiments import BY_NAME

SAMPLES = sorted((ROOT / "tests" / "samples").glob("checkpoint-*/*.ckpt"))


@pytest.fixture
def saved(tmp_path):
    simulation = Simulation("metropolis", size=4, seed=1)
    simulation.advance(1000)
    simulation.save(tmp_path / "run.ckpt")
    return tmp_path / "run.ckpt"


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members["checkpoint.json"])
    change(document)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"checkpoint.json": json.dumps(document)}).items():
            archive.writestr(name, content)


@pytest.mark.parametrize(("name", "parameters"), CASES)
def test_a_resumed_run_ends_bit_for_bit_as_the_uninterrupted_one(name, parameters, tmp_path):
    whole = run(name, seed=3, **parameters)
    simulation = Simulation(name, seed=3, **parameters)
    for moves in (0, 7, whole.moves // 3, whole.moves // 3, 10**12):
        simulation.advance(moves)
        simulation.save(tmp_path / "run.ckpt")
        simulation = Simulation.load(tmp_path / "run.ckpt")
    assert comparable(simulation.result()) == comparable(whole)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("metropolis", {"temperature": 3, "update": "wolff"}),
        ("metropolis", {"update": "checkerboard", "field": 0.1}),
        ("md", {"repulsive": True, "temperature": 3}),
        ("markov", {"rule": "ordered"}),
        ("disks", {"restitution": 0.7, "temperature": 5}),
    ],
)
def test_live_changes_survive_a_checkpoint(name, changes, tmp_path):
    simulation = Simulation(name, seed=1)
    for change in changes.items():
        simulation.advance(50_000)
        simulation.change(*change)
    simulation.save(tmp_path / "run.ckpt")
    resumed = Simulation.load(tmp_path / "run.ckpt")
    for each in (simulation, resumed):
        each.advance(50_000)
    assert comparable(resumed.result()) == comparable(simulation.result())


def test_there_is_a_sample_of_every_experiment():
    assert {Checkpoint.read(path).experiment.name for path in SAMPLES} >= set(BY_NAME)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_checkpoints_of_every_released_format_open_whole_and_go_on(path):
    stored = Checkpoint.read(path)
    experiment = stored.restore()
    results = experiment.result().results
    for name, value in stored.notes["values"].items():
        assert results[name].value == (value if value is None else pytest.approx(value, abs=1e-9))
    experiment.advance(1000)
    assert experiment.status().time > stored.time


@settings(max_examples=60)
@given(place=st.floats(0, 1), cut=st.booleans())
def test_damage_anywhere_is_reported_or_harmless(place, cut, tmp_path_factory):
    path, simulation = tmp_path_factory.mktemp("damage") / "run.ckpt", Simulation("urn", seed=1)
    simulation.advance(500)
    simulation.save(path)
    data = bytearray(path.read_bytes())
    index = int(place * (len(data) - 1))
    data[index] ^= 0x55
    path.write_bytes(data[:index] if cut else data)
    try:
        assert comparable(Simulation.load(path).result()) == comparable(simulation.result())
    except FileError as error:
        assert "run.ckpt" in str(error) and str(error).isprintable()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda document: document.update(format=99), "newer statmech"),
        (lambda document: document.update(kind="something else"), "not a statmech checkpoint"),
        (lambda document: document["parameters"].update(size=5), "does not fit"),
        (lambda document: document["state"]["fields"].pop("generator"), "differs in"),
    ],
)
def test_a_newer_foreign_or_inconsistent_file_is_named_as_such(saved, change, words):
    rewrite(saved, change)
    with pytest.raises(FileError, match=words):
        Simulation.load(saved)


def test_a_full_disk_leaves_the_earlier_file_whole(saved, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left"):
        Simulation("urn").save(saved)
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]


def test_a_checkpoint_does_not_grow_with_the_run(tmp_path):
    sizes, experiment = [], BY_NAME["metropolis"]({"size": 4, "seed": 1})
    for moves in (10**6, 10**7):
        experiment.advance(moves)
        checkpoint.save(experiment, tmp_path / "run.ckpt")
        with zipfile.ZipFile(tmp_path / "run.ckpt") as archive:
            sizes.append(
                sum(each.file_size for each in archive.infolist() if each.filename.endswith(".npy"))
            )
    assert sizes[0] == sizes[1]
