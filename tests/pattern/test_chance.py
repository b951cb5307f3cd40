from collections import Counter

import pytest

from tests.pattern.hits import hits
from tests.scores import notes_of, read
from tuiseq.score.as_json import reading_as_json

BARS = 2000
VOICE = 'Instrument: drums\n"hh*16?, [bd | sd | cp]"\nvelocity: random(40 120)\n'


def share(found, of):
    return pytest.approx(len(found) / of, abs=0.035)


def last_voice(text, **options):
    notes = reading_as_json(read(text, "solfege", **options), bars=8)["voices"][-1]["notes"]
    return [(note["start"], note["pitch"], note["velocity"]) for note in notes]


def test_the_shares_are_as_written_and_the_first_beat_is_like_any_other():
    assert share(hits("a?", 0, BARS), BARS) == 0.5
    assert share(hits("a*4?0.25", 0, BARS), 4 * BARS) == 0.75
    assert share([seed for seed in range(BARS) if hits("a?", seed=seed)], BARS) == 0.5
    chosen = Counter(word for *_, word in hits("[a | b | c]", 0, BARS))
    assert [count / BARS for count in chosen.values()] == pytest.approx([1 / 3] * 3, abs=0.035)


def test_two_chances_are_independent():
    together = Counter(start for start, *_ in hits("a?, b?", 0, BARS))
    assert share([start for start, count in together.items() if count == 2], BARS) == 0.25


def test_two_voices_with_one_text_do_not_play_in_unison():
    assert last_voice(VOICE) != last_voice(VOICE * 2)


@pytest.mark.parametrize("before", ["% a comment\n", 'Instrument: piano\n"0? 2?"\n', 'Instrument: drums\n"bd?"\n'])
def test_another_voice_or_a_comment_changes_nothing(before):
    assert last_voice(before + VOICE) == last_voice(VOICE)


def test_a_seed_gives_other_luck_and_the_option_wins():
    assert last_voice(VOICE) == last_voice(f"Seed: 0\n{VOICE}") != last_voice(f"Seed: 7\n{VOICE}")
    assert last_voice(f"Seed: 7\n{VOICE}") == last_voice(f"Seed: 1\n{VOICE}", seed=7)


def test_a_seed_plays_the_same_in_every_release():
    steps = [round(8 * start) for start, _, _ in notes_of(read('Seed: 7\n"hh*16?"', "solfege"))]
    assert steps == [0, 1, 2, 5, 8, 9, 12, 14, 15]
    assert last_voice(VOICE)[:4] == [(0.0, 42, 107), (0.0, 36, 107), (0.25, 42, 67), (0.875, 42, 52)]
