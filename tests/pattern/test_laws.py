"""What holds for every pattern."""

from fractions import Fraction

from hypothesis import assume, given
from hypothesis import strategies as st

from tests.pattern.hits import hits
from tuiseq.pattern.measures import common_period, longest_hit, may_cross, most_hits, period
from tuiseq.pattern.reader import read_pattern
from tuiseq.wording import HintedError

STEADY = ["*2", "*3", "/2", "*1.5", "*<1 2>", "*[2 3]", "(3,8)", "(<2 3>,5,1)", "(x.X)"]


def patterns(operators, joints):
    def larger(inner):
        steps = st.lists(st.tuples(inner, st.sampled_from(["", "", "@2", "!2"])).map("".join), min_size=1, max_size=3)
        rows = st.builds(str.join, st.sampled_from(joints), steps)
        brackets = st.builds(str.format, st.sampled_from(["[{}]", "<{}>", "{{{}}}%3"]), rows)
        return brackets | st.builds("[{}]{}".format, inner, st.sampled_from(operators))

    return st.recursive(st.sampled_from("abc~"), larger, max_leaves=6).filter(is_modest)


def is_modest(text):
    try:
        return most_hits(read_pattern(text).top) < 300
    except HintedError:
        return False


steady = patterns(STEADY, [" ", " ", ", "])
any_pattern = patterns([*STEADY, "?", "?0.2"], [" ", " ", ", ", " | "])
# `*` moves a pattern on, where copies of it do not: the two agree for one that is the same in each bar.
one_bar = steady.filter(lambda text: period(read_pattern(text).top, common_period).numerator == 1)
times = st.fractions(0, 6, max_denominator=12)


@given(one_bar)
def test_twice_as_fast_is_the_same_twice(a):
    assert hits(f"[{a}]*2", 0, 4) == hits(f"[[{a}] [{a}]]", 0, 4)


@given(steady, steady)
def test_alternating_is_slowing_down(a, b):
    assert hits(f"<[{a}] [{b}]>", 0, 8) == hits(f"[[{a}] [{b}]]/2", 0, 8)


@given(steady, st.sampled_from([2, 3, 1.5]))
def test_slower_undoes_faster(a, factor):
    assert hits(f"[[{a}]*{factor}]/{factor}", 0, 4) == hits(a, 0, 4)


@given(steady, steady)
def test_layers_leave_each_other_alone(a, b):
    assert hits(f"{a}, {b}", 0, 4) == sorted(hits(a, 0, 4) + hits(b, 0, 4))


@given(any_pattern, st.lists(times, min_size=3, max_size=3).map(sorted), st.sampled_from([0, 10_000]))
def test_any_stretch_is_its_halves_joined(a, cuts, far):
    first, middle, last = (far + cut for cut in cuts)
    assert hits(a, first, last) == hits(a, first, middle) + hits(a, middle, last)


@given(steady)
def test_it_repeats_after_its_period(a):
    bars = period(read_pattern(a).top, common_period)
    assume(bars < 10**6)
    assert [(start - bars, *rest) for start, *rest in hits(a, bars, bars + 3)] == hits(a, 0, 3)


@given(any_pattern)
def test_no_bar_passes_the_bounds(a):
    top = read_pattern(a).top
    for bar in range(12):
        found = hits(a, bar, bar + 1)
        assert len(found) <= most_hits(top)
        assert all(length <= longest_hit(top) + 1e-9 for _, length, _ in found)
        assert may_cross(top) or all(start + length <= bar + 1 for start, length, _ in found)
        assert len(hits(a, bar + Fraction(1, 7), bar + Fraction(8, 7))) <= most_hits(top, on_grid=False)
