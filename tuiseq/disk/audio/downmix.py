"""Mixes the channels of a surround file down to stereo."""

import numpy as np

_HALF_POWER = 0.5**0.5
# Capitals are front left, right and centre, and the LFE. Small letters are other speakers to the left, right or rear.
_GAINS = {
    "L": (1, 0),
    "R": (0, 1),
    "C": (_HALF_POWER, _HALF_POWER),
    "E": (0.5, 0.5),
    "l": (_HALF_POWER, 0),
    "r": (0, _HALF_POWER),
    "c": (0.5, 0.5),
}
_USUAL = {3: "LRC", 4: "LRlr", 5: "LRClr", 6: "LRCElr", 7: "LRCEclr", 8: "LRCElrlr"}
_VORBIS = {3: "LCR", 4: "LRlr", 5: "LCRlr", 6: "LCRlrE", 7: "LCRlrcE", 8: "LCRlrlrE"}  # and Opus
_BY_NUMBER = "cCLRCLRCclrElrlrclrclrc"  # libsndfile's SF_CHANNEL_MAP values, from 0


def stereo_matrix(channels: int, container: str, named: list[int] | None) -> np.ndarray:
    """The downmix gains, shaped (channels, 2). More than eight unnamed channels are taken as left-right pairs."""
    if named:
        speakers = "".join(_BY_NUMBER[number] if 0 <= number < len(_BY_NUMBER) else "c" for number in named)
    else:
        speakers = (_VORBIS if container == "OGG" else _USUAL).get(channels) or ("LR" + "lr" * channels)[:channels]
    return np.array([_GAINS[speaker] for speaker in speakers], np.float32)
