from pathlib import Path

import pytest

from tests.gear.bench import Bench
from tests.sets import open_set


@pytest.fixture
def bench(write, monkeypatch):
    def bench(files, by_hand=(), **options):
        for name, text in ({"a.solfege": files} if isinstance(files, str) else files).items():
            write(name, text)
        liveset = open_set(Path())
        liveset.by_hand = frozenset(by_hand)
        liveset.refresh()
        made = Bench(liveset, monkeypatch, **options)
        made.liveset = liveset
        return made

    return bench
