"""When a save is heard, and from where in the loop. At 240 bpm a bar lasts a second."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.measure import RATE, amplitude_at, hz_of, peak_hz, rms
from tests.sets import engine_for, open_set, play


@pytest.fixture
def stage(write):
    class Stage:
        def __init__(self):
            write("a.rtttl", "a:d=1,o=4,b=240:c,d,e,f")
            self.liveset = open_set(Path(), instrument="sine")
            self.engine = engine_for(self.liveset, raw=True)

        def save(self, notes, name="a.rtttl", bpm=240):
            write(name, f"a:d=1,o=4,b={bpm}:{notes}")
            self.liveset.refresh()
            self.engine.set_mix(replace(self.engine.mix, channels=self.liveset.mix.channels))
            self.engine.load(name, self.liveset.loops[name])

        def pitch(self, seconds):
            return round(69 + 12 * np.log2(peak_hz(play(self.engine, seconds)[0]) / 440))

    return Stage()


@pytest.mark.parametrize(("quantize", "seconds"), [("now", 1.3), ("beat", 1.5), ("bar", 2), ("loop", 4)])
def test_a_save_lands_on_its_boundary(stage, quantize, seconds):
    stage.save("p,p,p,p")
    stage.engine.set_mix(replace(stage.engine.mix, quantize=quantize))
    before = play(stage.engine, 1.3)
    stage.save(",".join(["80a"] * 320))
    left = np.hstack([before, play(stage.engine, 3)])[0]
    assert np.flatnonzero(left)[0] == round(seconds * RATE) + 1


def test_the_position_is_kept_when_length_and_tempo_change(stage):
    play(stage.engine, 5.5)
    stage.save("c5,d5,e5,f5,g5", bpm=120)
    assert [stage.pitch(seconds) for seconds in (0.5, 2, 2, 2, 2)] == [62, 76, 77, 79, 72]


def test_a_sounding_note_ends_naturally(stage):
    stage.save("c.,2p")
    play(stage.engine, 0.5)
    stage.save("p,p")
    assert rms(play(stage.engine, 1)[0, -1000:]) > 0.3
    assert not play(stage.engine, 2).any()


def test_a_new_file_joins_in_step_and_a_removed_one_leaves(stage):
    play(stage.engine, 1.5)
    stage.save("c6,d6,e6,f6", "b.rtttl")
    assert amplitude_at(play(stage.engine, 0.5)[0], hz_of(86)) < 1e-3
    stage.engine.load("a.rtttl", None)
    assert amplitude_at(left := play(stage.engine, 1)[0], hz_of(88)) > 0.49
    assert amplitude_at(left, hz_of(64)) < 1e-3
    assert list(stage.engine.tracks) == ["b.rtttl"]


def test_files_of_one_tempo_stay_in_step_through_a_wrong_length(stage):
    stage.save("c6,d6,e6,f6", "b.rtttl")
    play(stage.engine, 0.5)
    stage.save("c,d,e,f,g")
    play(stage.engine, 6)
    stage.save("c,d,e,f")
    play(stage.engine, 1)
    sequencer = stage.engine.sequencer
    assert [sequencer.position(player).beat for player in sequencer.players.values()] == [14, 14]


def test_a_set_tempo_keeps_the_beat_and_rescales_the_held_note(stage):
    play(stage.engine, 0.5)
    stage.engine.set_mix(replace(stage.engine.mix, tempo=120))
    assert rms(play(stage.engine, 1)[0, -1000:]) > 0.3
    assert [stage.pitch(2), stage.pitch(2)] == [62, 64]
