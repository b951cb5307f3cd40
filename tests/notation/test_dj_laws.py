"""Pairs of scores that must sound the same, for any partition."""

from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import tuiseq
from tests.scores import notes_of, read

PARTITIONS = st.recursive(
    st.sampled_from(["a", "c#5", "e3", "silence"]),
    lambda inner: st.one_of(
        st.lists(inner, min_size=1, max_size=3).map(lambda parts: f"[{' '.join(parts)}]"),
        st.tuples(st.sampled_from(["0.5", "1.5"]), inner).map(lambda two: "etirer(facteur:{} {})".format(*two)),
        inner.map("transpose(demitons:~2 {})".format),
        st.tuples(inner, inner).map(lambda two: "accord([{} {}])".format(*two)),
    ),
    max_leaves=5,
)


def sound(text):
    Path("law.dj").write_text(f"% dialect: fr\n{text}")
    return tuiseq.render("law.dj", raw=True)


def assert_same(first, second):
    np.testing.assert_allclose(sound(first), sound(second), atol=1e-6)


@given(PARTITIONS)
def test_muet_is_a_silent_bourdon(p):
    muted, droned = read(f"[muet({p}) a]", "dj"), read(f"[bourdon(note:silence {p}) a]", "dj")
    assert notes_of(muted) == notes_of(droned) == [(round(read(p, "dj").score.seconds, 6), 1, 69)]


@given(PARTITIONS)
def test_the_innermost_instrument_wins(p):
    voices = read(f"instrument(nom:sine [instrument(nom:organ [a {p}]) b])", "dj").score.voices
    assert [(v.instrument.spec, len(v.notes)) for v in voices] == [
        ("organ", len(notes_of(read(p, "dj"))) + 1),
        ("sine", 1),
    ]


@settings(max_examples=20)
@given(PARTITIONS)
def test_reversing_twice_changes_nothing(p):
    assert_same(f"renverser(renverser({p}))", p)


@settings(max_examples=20)
@given(PARTITIONS)
def test_a_french_echo_is_its_merge(p):
    merged = f"merge([4/7#{p} 2/7#[silence(duree:0.2) {p}] 1/7#[silence(duree:0.4) {p}]])"
    assert_same(f"echo(delai:0.2 decadence:0.5 repetition:2 {p})", merged)
