from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from tuiseq.theory.barring import Barring
from tuiseq.theory.timing import MeterChange, Replay

METERS = st.lists(st.sampled_from([(4, 4), (3, 4), (6, 8), (5, 8), (2, 2)]), min_size=1, max_size=8)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(METERS, st.sampled_from([0, Fraction(1, 2), 1]))
def test_bars_follow_their_metres_in_every_pass(meters, pickup):
    lines = [Fraction(pickup)]
    for count, unit in meters * 3:
        lines.append(lines[-1] + Fraction(4 * count, unit))
    changes = tuple(map(MeterChange, lines[1:], meters[1:]))
    barring = Barring(meters[0], Fraction(pickup), changes, lines[len(meters)] - pickup)
    assert list(barring.lines(Fraction(0), lines[-1])) == lines[:-1]
    assert [barring.meter_of(number) for number in range(3 * len(meters))] == meters * 3
    assert [barring.number_at(beat - Fraction(1, 8)) for beat in lines] == list(range(-1, len(lines) - 1))
    assert [barring.place(float(beat) + 0.25) for beat in lines] == [(n, 0.25) for n in range(len(lines))]
    in_even_bars = ((barring.evened(beat + 1) - barring.pickup) / barring.bar for beat in lines)
    assert [barring.beat_of(bars) for bars in in_even_bars] == [beat + 1 for beat in lines]
    assert not any((beat - pickup) % barring.quantum for beat in lines)


def test_a_change_inside_a_bar_cuts_that_bar_short():
    barring = Barring((4, 4), changes=(MeterChange(Fraction(6), (3, 4)),))
    assert [barring.length_of(number) for number in range(4)] == [4, 2, 3, 3]


def test_a_repeat_from_the_upbeat_adds_no_bar_numbers():
    # |: sol | 1 | 2 | 3, two beats :| sol | 4 |
    barring = Barring((3, 4), Fraction(1), replays=(Replay(Fraction(9), Fraction(9), Fraction(0)),))
    assert [barring.printed(Fraction(beat)) for beat in (0, 1, 8, 9, 10, 17, 18, 19)] == [0, 1, 3, 0, 1, 3, 3, 4]
    assert [barring.first_played(printed) for printed in range(5)] == [-1, 0, 1, 2, 6]
