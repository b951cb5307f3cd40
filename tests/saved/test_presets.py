import json
from collections import Counter

import numpy as np
import pytest

import tuiseq
from tests.measure import loudness
from tests.sets import chain
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.disk import places
from tuiseq.saved import presets
from tuiseq.saved.presets import Preset


@pytest.mark.parametrize("score", ["ode-to-joy.rtttl", "greensleeves.solfege"])
@pytest.mark.long
def test_factory_presets_are_within_3_db_of_each_other(score):
    found, damaged = presets.all_presets()
    assert not damaged and len(found) == 40 and min(Counter(p.category for p in found).values()) >= 4
    path, tuned = places.bundled("scores") / score, (p.name for p in found if p.category != "Drums")
    levels = {name: loudness(tuiseq.render(path, preset=name, tail=0)) for name in tuned}
    assert np.ptp(list(levels.values())) < 3, levels


def test_presets_for_drums_keep_the_level_of_a_beat():
    beat, found = places.bundled("scores") / "starts/drums.solfege", presets.all_presets()[0]
    levels = [loudness(tuiseq.render(beat, preset=p.name, tail=0)) for p in found if p.category == "Drums"]
    assert levels == pytest.approx([loudness(tuiseq.render(beat, tail=0))] * 5, abs=1)


def test_virtual_hammond_is_the_papers_signal_path():
    preset = presets.find_preset("virtual-hammond")
    organ = preset.instrument.values
    assert organ["quint"] == "2/3" and organ["percussion"] != "off" and organ["chorus"] > 0
    assert [effect.type for effect in preset.effects if effect.type != "gain"] == ["echo", "tremolo", "distortion"]


@pytest.mark.parametrize("name", ["mine", "../../out", "CON", "<b>&[red]'; --", "ção"])
def test_a_saved_preset_comes_back_from_the_users_folder(name):
    saved = presets.save_preset(Preset(name, "Mine", chain("drive:drive=7", "drive"), INSTRUMENTS.parse("pad")))
    assert saved.path.parent == presets.user_folder() and presets.find_preset(name) == saved


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "version: a newer tuiseq"),
        ({"effects": [{"type": "delay", "time": 0}]}, r"effects\[1\].time: time must be a number from 1 to 2000 ms"),
        ({"effects": [{"type": "revreb"}]}, "did you mean 'reverb'"),
        ({"instrument": {"type": "organ", "drawbars": "9"}}, "instrument.drawbars: .* nine digits"),
        ({"name": None}, "name: must be some text"),
    ],
)
def test_a_damaged_preset_names_the_field_and_what_is_allowed(write, change, words):
    path = write("p.json", json.dumps({"version": 1, "name": "p", "effects": []} | change))
    with pytest.raises(tuiseq.InputError, match=words):
        presets.load_preset(path)
