"""What holds for every note effect. A new one joins by being declared."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.liveset.heard import effects_of, turn
from tests.scores import notes_of, read
from tests.sets import open_set
from tuiseq.catalog.catalog import ALL_EFFECTS, NOTE_EFFECTS, panel_names
from tuiseq.catalog.parameters import Choice, Number
from tuiseq.catalog.values import wave_of
from tuiseq.note_effects.catalog import note_effect_class, note_effects_in
from tuiseq.note_effects.picture import picture_of
from tuiseq.pattern.measures import MOST_IN_A_BAR
from tuiseq.saved.presets import load_preset
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS, Density
from tuiseq.score.stretches import PlayedVoice, possible_pitches
from tuiseq.settings.addresses import MASTER

each_effect = pytest.mark.parametrize("name", NOTE_EFFECTS.by_name)
BARS = 4
MUSIC = {
    "a pattern": ('Key: D dorian\n"<Dm G7> [0? 2#] <4 ~> [5,7]*2"', "solfege"),
    "long notes in 7/8": ("Meter: 7/8\ndo9 [mi sol]/3 rest la5 re#/2", "solfege"),
    "a ring tone": ("t:d=8,o=5,b=140:4c,e,p,2g.,16f#,16a,b4", "rtttl"),
    "both ends of the keyboard": ('"[c0, g9] [c#0 f#9]"', "solfege"),
}
SCORES = {about: read(*source).score for about, source in MUSIC.items()}


def ends_of(parameter):
    if isinstance(parameter, Number):
        return [parameter.check(parameter.low), parameter.check(parameter.high)]
    if isinstance(parameter, Choice):
        return list(parameter.options) if len(parameter.options) < 5 else [parameter.options[0], parameter.options[-1]]
    return [parameter.default, "X*64", "x/3"]


def corners(name):
    own = note_effect_class(name).own
    for values in product(*map(ends_of, own)):
        yield ALL_EFFECTS.patch(name, {parameter.name: value for parameter, value in zip(own, values, strict=True)})


def moving(name):
    """With a wave on all that can take one."""
    movable = [one for one in NOTE_EFFECTS[name].parameters if isinstance(one, Number | Choice) and one.name != "every"]
    waves = {one.name: wave_of(one, "triangle", ends_of(one)[0], ends_of(one)[-1], 3) for one in movable}
    return ALL_EFFECTS.patch(name, waves)


def voice(score, *patches):
    effects = list(
        note_effects_in(
            dict(zip(panel_names(one.type for one in patches), patches, strict=True)), lambda *where: Fraction(0)
        )
    )
    return PlayedVoice(score, score.voices[0], effects=effects)


def whole(score, *patches, bars=BARS):
    return voice(score, *patches).notes(Fraction(0), bars * score.bar)


def check_cuts(score, *patches):
    """Asked for in odd pieces and in any order, each from a voice that has or has not played before."""
    generator, last = random.Random(1), BARS * score.bar
    cuts = sorted({Fraction(0), last, score.bar, *(last * Fraction(generator.randrange(84), 84) for _ in range(5))})
    pieces, shared = list(pairwise(cuts)), voice(score, *patches)
    found = {
        piece: generator.choice([shared, voice(score, *patches)]).notes(*piece)
        for piece in generator.sample(pieces, len(pieces))
    }
    assert [note for piece in pieces for note in found[piece]] == whole(score, *patches)


@cache
def spans_in(music):
    return {note.span for note in whole(SCORES[music], bars=128)}


def check_limits(music, *patches):
    score, spans = SCORES[music], spans_in(music)
    played = voice(score, *patches)
    notes = played.notes(Fraction(0), BARS * score.bar)
    assert max(Counter(note.start // score.bar for note in notes).values(), default=0) <= MOST_IN_A_BAR
    assert (
        {note.pitch for note in notes} <= set(possible_pitches(score.voices[0], 0, played.effects)) <= set(range(128))
    )
    assert all(note.duration > 0 and 1 <= note.velocity <= 127 and note.span in spans for note in notes)
    assert [note.start for note in notes] == sorted(note.start for note in notes)


@each_effect
@pytest.mark.parametrize("music", MUSIC)
def test_at_every_corner_it_is_within_the_limits_however_the_bars_are_cut(name, music):
    by_chance = ALL_EFFECTS.patch(name, {"chance": 60, "layer": "wide"})
    for patch in (ALL_EFFECTS.patch(name), *corners(name), moving(name), by_chance):
        check_limits(music, patch)
        check_cuts(SCORES[music], patch)


@each_effect
def test_it_makes_no_more_notes_than_it_declares(name):
    score = read('"[0,2,4]*4"', "solfege").score
    for patch in corners(name):
        played = voice(score, patch)
        most = played.effects[0].density(Density(12, 3), score.bar).in_a_bar
        assert all(len(played.notes(bar * score.bar, (bar + 1) * score.bar)) <= most for bar in range(10))


@each_effect
def test_a_seek_finds_the_notes_that_are_held(name):
    score = SCORES["long notes in 7/8"]
    for patch in corners(name):
        notes = whole(score, patch)
        for beat in (score.bar, score.bar * Fraction(5, 2)):
            held = [note for note in notes if note.start < beat < note.start + note.duration]
            assert Counter(voice(score, patch).held(beat)) == Counter(held)


@each_effect
def test_every_chance_and_layer(name):
    score, plain = SCORES["a pattern"], whole(SCORES["a pattern"])
    patch = next(patch for patch in (ALL_EFFECTS.patch(name), *corners(name)) if whole(score, patch) != plain)
    assert whole(score, patch.with_value("chance", 0)) == plain
    fill = whole(score, patch.with_value("every", BARS))
    assert [n for n in fill if n.start < 3 * score.bar] == [n for n in plain if n.start < 3 * score.bar]
    assert fill != plain
    layered = whole(score, patch.with_value("layer", "on"))
    assert {note[:3] for note in plain} <= {note[:3] for note in layered}
    wide = whole(score, patch.with_value("chance", 100).with_value("layer", "wide"))
    assert [note[:3] for note in wide if note.side < 0] == [note[:3] for note in plain]
    assert {note.side for note in wide} <= {-1, 1}


@each_effect
def test_its_luck_follows_the_seed(name):
    def luck(seed):
        spec = f"{name}:chance=50,layer=wide"
        return whole(read(f'Seed: {seed}\n"0 1 2 3"', "solfege").score, ALL_EFFECTS.parse(spec), bars=32)

    assert luck(1) == luck(1) != luck(2)


@each_effect
def test_its_one_declaration_serves_scores_sets_and_presets(name, write):
    wanted = ALL_EFFECTS.patch(name, {"every": 2})
    line = read(f'Speed: 60\n"0 [2,4] 5 7"2\nEffect: {name}\nevery: 2\nchance: 100', "solfege")
    nested = read(f'{name}(every:2 chance:100 pattern(bars:2 "0 [2,4] 5 7"))', "dj")
    assert line.score.voices[0].note_effects[0].values == nested.score.voices[0].note_effects[0].values
    if name not in ("shuffle", "humanize"):  # each voice has its own seed
        assert notes_of(line)[:5] == notes_of(nested)[:5]
    preset = write("p.json", f'{{"version": 1, "name": "p", "effects": [{{"type": "{name}", "every": 2}}]}}')
    assert load_preset(preset).effects == (wanted,)
    write("set/a.solfege", "do")
    liveset = open_set(Path("set"), fx=[f"{name}:every=2"])
    assert effects_of(liveset, MASTER) == (wanted,)
    liveset = open_set(Path("set"))
    turn(liveset, MASTER, effects=[wanted])
    liveset.settings.save()
    assert effects_of(open_set(Path("set")), MASTER) == (wanted,)


@each_effect
def test_its_picture_fits_at_every_corner(name):
    for patch in corners(name):
        if picture := picture_of(name, tuple(patch.values.items())):
            assert picture.cells <= 32 and all(0 <= first <= last for first, last, _ in picture.notes)


PATCHES = [patch for name in NOTE_EFFECTS.by_name for patch in (ALL_EFFECTS.patch(name), *corners(name), moving(name))]


@settings(max_examples=60)
@given(st.sampled_from(list(MUSIC)), st.lists(st.sampled_from(PATCHES), min_size=2, max_size=4))
def test_any_chain_keeps_the_contract(music, chain):
    check_limits(music, *chain)
    check_cuts(SCORES[music], *chain)


@each_effect
def test_the_longest_chain_of_its_busiest_corner_is_cut_off_at_the_limit(name):
    score = SCORES["a ring tone"]
    busiest = max(corners(name), key=lambda patch: len(whole(score, patch))).with_value("layer", "on")
    assert len(whole(score, *[busiest] * MAX_NOTE_EFFECTS, bars=1)) <= MOST_IN_A_BAR
