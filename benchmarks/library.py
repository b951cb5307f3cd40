from functools import partial
from pathlib import Path

from benchmarks.reading import score_text
from benchmarks.timing import TUISEQ, Row, medians, run, seconds_of
from tuiseq.library.database import Database
from tuiseq.library.songs import Songs
from tuiseq.ui.library.screen import MOST_SHOWN


def ten_thousand(server):
    for number in range(10_000):
        Path(f"{number}.rtttl").write_text(f"Canção {number} " + score_text("rtttl", 50, number))
    adding = seconds_of(partial(run, *TUISEQ, "library", "add", "."))
    yield Row("Add 10,000 ring tones of 50 notes, once", f"{adding:.1f} s", "", "under 20 s", adding < 20)
    (rescan,) = medians(partial(run, *TUISEQ, "library", "rescan"))
    yield Row("Rescan them", rescan.shown(), "", "under 2 s", rescan < 2)
    songs = Songs(Database())
    assert len(songs.search("CANCAO")) == 10_000
    slowest = max(medians(*(partial(songs.search, words, MOST_SHOWN) for words in ("", "cancao", "999", "none such"))))
    yield Row("Search them, the slowest of four", f"{slowest * 1000:.0f} ms", "", "under 50 ms", slowest < 0.05)
