"""Stored sets for property-based tests."""

from hypothesis import strategies as st

from tests.sets import chain
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.saved.stored_set import StoredChannel, StoredScene, StoredSet, StoredVoice

NAMES = st.sampled_from(["a#.dj", "b", 'q"\\\n.rtttl:2'])

chains = st.lists(st.sampled_from(chain("gain", "gain:db=-3", "delay:sync=1/8")), max_size=3).map(tuple)
instruments = st.sampled_from([None, *map(INSTRUMENTS.parse, ["organ", "organ:drawbars=008000000,quint=2/3", "pad"])])
levels = st.fixed_dictionaries({}, optional={"gain": st.sampled_from([0, -2.5]), "mute": st.booleans()})
panels = st.sampled_from([{}, {"acid": {"cutoff": 700}}, {"gain": {"db": -1}, "delay-2": {"enabled": False}}])
scenes = st.builds(StoredScene, st.sampled_from([None, (), ("b",)]), st.sampled_from([{}, {"b/gain": -1, "b/pan": 3}]))
stored_sets = st.builds(
    StoredSet,
    st.sampled_from([{}, {"tempo": 90}, {"tempo": 133.3}]),
    st.builds(StoredChannel, effects=chains),
    st.dictionaries(NAMES, st.builds(StoredChannel, levels, instruments, chains, panels)),
    st.dictionaries(st.sampled_from(["one", "big drop"]), scenes),
    voices=st.dictionaries(NAMES, st.just(StoredVoice("organ", "0123456789abcdef", {"gain": "", "#delay": "0a1b2c"}))),
)
