"""Settings for property-based tests."""

from hypothesis import strategies as st

from tests.sets import chain
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.engine.settings import MasterSettings, Mix, TrackSettings

chains = st.lists(st.sampled_from(chain("gain", "gain:db=-3", "delay:sync=1/8")), max_size=3).map(tuple)
instruments = st.sampled_from([None, *map(INSTRUMENTS.parse, ["organ", "organ:drawbars=008000000,quint=2/3", "pad"])])
tracks = st.builds(TrackSettings, instruments, st.sampled_from([0, -2.5]), mute=st.booleans(), effects=chains)
mixes = st.builds(
    Mix,
    st.sampled_from([None, 90, 133.3]),
    master=st.builds(MasterSettings, effects=chains),
    tracks=st.dictionaries(st.sampled_from(["a#.dj", "b", 'q"\\\n.rtttl:2']), tracks),
)
