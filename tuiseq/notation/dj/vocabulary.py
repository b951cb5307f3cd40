"""The words of the two dialects."""

import re
from collections.abc import Iterable

from tuiseq.score import C_MAJOR

# For each form, its French and its English labels.
_FORMS = {
    "stretch": ("etirer", "stretch"),
    "duration": ("duree", "duration"),
    "transpose": ("transpose", "transpose"),
    "bourdon": ("bourdon", ""),
    "mute": ("muet", ""),
    "drone": ("", "drone"),
    "instrument": ("instrument", "instrument"),
    "sample": ("echantillon", ""),
    "note": ("", "note"),
    "silence": ("silence", "silence"),
    "chord": ("accord", "chord"),
    "partition": ("partition voix", "partition"),
    "samples": ("", "samples"),
    "wave": ("wave", "wave"),
    "merge": ("merge", "merge"),
    "reverse": ("renverser", "reverse"),
    "repeat": ("repetition", "repeat loop"),
    "clip": ("clip", "clip"),
    "echo": ("echo", "echo"),
    "fade": ("fondu", "fade"),
    "crossfade": ("fondu_enchaine", "crossfade"),
    "cut": ("couper", "cut"),
}
_FIELDS = {
    "factor": ("facteur", "factor"),
    "seconds": ("secondes duree", "seconds duration"),
    "semitones": ("demitons", "semitones"),
    "note": ("note", "note"),
    "amount": ("nombre", "amount"),
    "name": ("nom", "name"),
    "height": ("hauteur", ""),
    "octave": ("octave", "octave"),
    "sharp": ("", "sharp"),
    "instrument": ("instrument", "instrument"),
    "low": ("bas", "low"),
    "high": ("haut", "high"),
    "delay": ("delai", "delay"),
    "decay": ("decadence", "decay"),
    "repeat": ("repetition", "repeat"),
    "start": ("ouverture debut", "start"),
    "out": ("fermeture", "out"),
    "finish": ("fin", "finish"),
}


def _by_spelling(table: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {word: meaning for meaning, dialects in table.items() for word in " ".join(dialects).split()}


def _english_only(table: dict[str, tuple[str, str]]) -> set[str]:
    return {word for french, english in table.values() for word in english.split() if word not in french.split()}


FORMS, FIELDS = _by_spelling(_FORMS), _by_spelling(_FIELDS)
_ENGLISH_FORMS, _ENGLISH_FIELDS = _english_only(_FORMS), _english_only(_FIELDS)
NOTE_NAMES = {
    f"{letter}{octave}": 12 * (int(octave or 4) + 1) + semitones
    for letter, semitones in zip("cdefgab", C_MAJOR, strict=True)
    for octave in ("", *"0123456789")
}


def is_english(vocabulary: Iterable[tuple[str, str | int]], comments: list[str]) -> bool:
    for comment in comments:
        if chosen := re.fullmatch(r"%+\s*dialect\s*:\s*(en|fr)\w*\s*", comment, re.IGNORECASE):
            return chosen[1].lower() == "en"
    # The parameters of effects are English in both dialects, and say nothing.
    return any(label in _ENGLISH_FORMS or (label in FORMS and key in _ENGLISH_FIELDS) for label, key in vocabulary)


def spelling(field: str, label: str, english: bool) -> str:
    """What a user who wrote this label would call a field."""
    dialect = label in _ENGLISH_FORMS or (english and label in _FORMS[FORMS[label]][1].split())
    words = (_FIELDS[field][dialect] or _FIELDS[field][not dialect]).split()
    # Two fields have two words, and each word goes with some labels.
    second = {"seconds": label not in ("duree", "duration", "loop", "crossfade"), "start": label == "couper"}
    return words[-1] if second.get(field) else words[0]
