"""The laws of layers and edits."""

from hypothesis import given
from hypothesis import strategies as st

from tuiseq.settings.addresses import LEVELS, Address
from tuiseq.settings.layers import Entry, combined, difference, overlaid

addresses = st.builds(Address, st.sampled_from("ab"), st.just(LEVELS), st.sampled_from(["gain", "pan"]))
entries = st.builds(Entry, st.integers(0, 2), st.sampled_from([None, ""]))
names = st.sampled_from(["", "drop"])
layers = st.dictionaries(names, st.dictionaries(addresses, entries))
edits = st.dictionaries(names, st.dictionaries(addresses, st.none() | entries))


def is_same(one, other):
    return not difference(one, other)


@given(layers, layers)
def test_the_difference_of_two_versions_leads_from_one_to_the_other(before, after):
    assert {name: layer for name, layer in overlaid(before, difference(before, after)).items() if layer} == {
        name: layer for name, layer in after.items() if layer
    }


@given(layers, layers)
def test_a_change_that_has_been_made_changes_nothing_more(before, after):
    assert is_same(overlaid(after, difference(before, after)), after)


@given(layers, edits, edits)
def test_edits_that_are_combined_do_what_they_do_one_after_the_other(start, first, second):
    assert is_same(overlaid(start, combined(first, second)), overlaid(overlaid(start, first), second))


@given(layers, edits)
def test_a_layer_without_edits_stays_the_same_object(start, changes):
    result = overlaid(start, changes)
    assert all(result[name] is layer for name, layer in start.items() if not changes.get(name))
