import random
from functools import partial
from pathlib import Path

from benchmarks.timing import Row, medians
from tuiseq.disk.scores import ReadOptions, read_data

SHAPES = {
    "rtttl": ("t:d=8,o=5,b=200:{}", ",", ["c", "16d#", "4e.", "g6", "a4", "16b"]),
    "solfege": ("Speed: 400\n{}", " ", ["do", "re#/2", "mii", "Sol3/2", "la", "sib/2"]),
    "dj": ("stretch(factor:0.125 [{}])", " ", ["c", "d#4", "e5", "g", "a3", "b"]),
}


def score_text(notation, notes, seed=0):
    frame, gap, words = SHAPES[notation]
    chosen = random.Random(seed).choices(words, k=notes)
    return frame.format(f"{gap}\n".join(gap.join(chosen[first : first + 16]) for first in range(0, notes, 16)))


def _read(notation, data, notes):
    assert len(read_data(data, Path("score"), ReadOptions(notation)).score.voices[0].notes) == notes


def large_scores(server):
    for notation in SHAPES:
        small, large = medians(
            *(partial(_read, notation, score_text(notation, n).encode(), n) for n in (10_000, 100_000))
        )
        beside = f"{large / small:.1f} times 10,000"
        yield Row(
            f"Read 100,000 notes of {notation}",
            large.shown(),
            beside,
            "under 1 s, and linear",
            large < min(1, 14 * small),
        )
