import numpy as np
import pytest
from support import choose, opened, screen_text, type_value, until


@pytest.mark.parametrize(
    ("scenario", "keys", "words"),
    [
        ("release", "bt", "Every velocity is reversed"),
        ("compress", "ii", "60% of the volume"),
        ("contact", "b", "The solids touch"),
    ],
)
async def test_each_scenario_names_its_key_and_obeys_it(scenario, keys, words):
    async with opened("md", scenario=scenario) as pilot:
        await until(pilot, f"Press {keys[0]} to")
        assert "phase" not in screen_text(pilot.app)
        await pilot.press(*keys)
        await until(pilot, words)


async def test_a_blow_up_pauses_with_its_reason_and_a_better_value_resumes():
    async with opened("md") as pilot:
        await type_value(pilot, "dt", "0.5")
        await until(pilot, "dt = 0.5 is too long")
        assert "PAUSED" in screen_text(pilot.app) and "nan" not in screen_text(pilot.app)
        await type_value(pilot, "dt", "0.005")
        await until(pilot, "at 1k/s")


@pytest.mark.parametrize("terminal", [(80, 24), (120, 40)])
async def test_a_long_warning_hides_none_of_the_numbers(terminal):
    async with opened("disks", terminal, density=0.9, collisions=2000) as pilot:
        for words in ("FINISHED", "18 vacancies", "melt slowly", "whatever its error bar."):
            await until(pilot, words)
        text = screen_text(pilot.app)
        assert all(words in text for words in ("elastic ≈", "grains  ≈", "T of grains", "density"))


async def test_a_preset_moves_the_parameters_that_are_on_auto():
    async with opened("md") as pilot:
        await choose(pilot, "phase")
        await pilot.press("right", "down", "down")
        await until(pilot, "density 0.05")


async def test_the_urn_collects_a_point_for_each_size():
    async with opened("urn", moves=10_000) as pilot:
        screen = pilot.app.screen
        for balls in (64, 128):
            screen.driver.set_pace(np.inf)
            await until(
                pilot, lambda n=balls: "std_left" in screen.run.display.collected.get(n, {})
            )
            await pilot.press("right")
        chart = screen.run.display._against_size("relaxation_time", screen.snapshot)
        assert chart.layers[1].x[:2].tolist() == [64, 128]
