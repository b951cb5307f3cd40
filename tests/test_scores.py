"""The music that comes with tuiseq."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.measure import RATE, decibels, lufs
from tests.sets import EARLIER, copy_earlier, open_set
from tuiseq.disk import places
from tuiseq.disk.scores import scores_in
from tuiseq.export.rendering import Rendering, RenderLength
from tuiseq.saved.templates import copy_set, demo_folder, examples

SCORES = places.bundled("scores")
DEMO = SCORES / "demo"


def files_in(folder):
    return {path.name: path.read_text("utf-8") for path in folder.iterdir()}


def rendered_cleanly(path):
    liveset = open_set(path)
    assert [reading.describe() for reading in liveset.readings if reading.diagnostics] == []
    rendering = Rendering(liveset, RATE, RenderLength(), raw=False)
    audio = np.hstack([block.copy() for block in rendering.blocks()]).T
    assert -20 < decibels(abs(audio).max()) < 0
    assert rendering.engine.output.limiter.take_reduction() < 0.06  # half a decibel
    return audio


@pytest.mark.parametrize(
    "path",
    [*(SCORES / name for name in examples() if name != "demo"), *scores_in(SCORES), EARLIER / "demo"],
    ids=lambda path: path.name,
)
def test_an_example_renders_without_a_warning_and_hardly_touches_the_limiter(path):
    rendered_cleanly(path)


@pytest.mark.long
def test_the_demo_is_two_minutes_at_the_loudness_of_a_release():
    audio, program = rendered_cleanly(DEMO), open_set(DEMO).mix.song
    assert 110 < len(audio) / RATE < 130 and lufs(audio) == pytest.approx(-14, abs=0.5)
    ends = np.cumsum([step.bars for step in program.steps]) * 240 * RATE // 126
    scenes = dict(zip((step.scene for step in program.steps), np.split(audio, ends), strict=False))
    assert lufs(scenes["drop"]) - lufs(scenes["break"]) > 4
    power, hz = abs(np.fft.rfft(scenes["drop"].sum(axis=1))) ** 2, np.fft.rfftfreq(len(scenes["drop"]), 1 / RATE)
    assert 0.2 < power[(hz >= 40) & (hz <= 80)].sum() / power.sum() < 0.5


def test_the_demos_drums_are_in_front():
    rendering, stems = Rendering(open_set(DEMO), RATE, RenderLength(), raw=False), {}
    rendering.engine.mixer.tap(lambda blocks, _: [stems.setdefault(at[0], []).append(b.T) for at, b in blocks.items()])
    rendering.engine.launch(rendering.engine.conductor.song.nearest("drop", 0))
    rendering.engine.play()
    rendering.engine.process(15 * RATE)
    levels = {track: lufs(audio) for track, blocks in stems.items() if abs(audio := np.vstack(blocks)).max() > 0.01}
    assert levels.pop("drums.solfege") > max(levels.values()) + 2 and "lead.rtttl" in levels


def test_the_demo_has_every_notation_in_files_that_fit_the_screen():
    scores = [path.read_text("utf-8").splitlines() for path in scores_in(DEMO)]
    assert {path.suffix for path in scores_in(DEMO)} == {".solfege", ".rtttl", ".dj"}
    assert all(len(lines) <= 14 and max(map(len, lines)) <= 76 for lines in scores)


@pytest.mark.parametrize("name", sorted(examples().keys() - {"demo", "last-ferry"}))
def test_an_example_is_short(name):
    most = {"starter": 20, "lighthouse": 62, "smoke-signal": 62}.get(name, 40)
    assert sum(text.count("\n") for text in files_in(SCORES / name).values()) < most


@pytest.mark.parametrize("name", examples())
def test_saving_an_example_keeps_every_line_of_it(name):
    copy_set(name, Path())
    settings, before = open_set(Path()).settings, Path("tuiseq.toml").read_text().splitlines()
    assert not settings.unsaved
    settings.save()
    assert set(before) <= set(Path("tuiseq.toml").read_text().splitlines())


def test_examples_are_listed_and_copied(cli):
    listed = {one["name"]: one["description"] for one in json.loads(cli("list", "examples", "--json").out)}
    assert len(listed) == 12 and all(": " in description for description in listed.values())
    assert "bossa nova" in cli("list", "examples").out
    cli("new", "mine", "--from", "veranda")
    assert files_in(Path("mine")) == files_in(SCORES / "veranda")
    for near in ("verandah", "bossa nova"):
        assert "did you mean 'veranda'" in cli("new", "other", "--from", near, code=2).err
    assert "no example" in cli("new", "other", "--from", "../presets", code=2).err and not Path("other").exists()


@pytest.mark.parametrize("change", [None, "lead.solfege", "mine.dj"])
def test_a_copy_of_the_demo_is_never_replaced(change):
    copy_earlier("demo", folder := places.data_folder() / "demo")
    if change:
        with (folder / change).open("a") as file:
            file.write("\n")
    before = files_in(folder)
    assert files_in(demo_folder()) == before


def test_an_empty_folder_gets_a_copy_of_the_demo():
    (places.data_folder() / "demo").mkdir(parents=True)
    assert files_in(demo_folder()) == files_in(DEMO)


@pytest.mark.parametrize("score", ["arp.solfege", "build.solfege", "chords.dj"])
def test_a_slip_in_a_score_is_not_blamed_on_the_scenes_that_name_its_tracks(cli, score):
    copy_set("demo", Path())
    Path(score).write_text(Path(score).read_text() + "Edown")
    said = cli("check", ".", code=1).err
    assert f"{score}:" in said and "tuiseq.toml" not in said
