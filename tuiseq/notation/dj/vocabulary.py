"""The words of the two dialects."""

import re
from collections.abc import Collection, Iterable

from tuiseq.score import C_MAJOR

# For each form, its French and its English labels.
_FORMS = {
    "stretch": ("etirer", "stretch"),
    "duration": ("duree", "duration"),
    "transpose": ("transpose", "transpose"),
    "bourdon": ("bourdon", ""),
    "mute": ("muet", "mute"),
    "drone": ("", "drone"),
    "instrument": ("instrument", "instrument"),
    "sample": ("echantillon", ""),
    "note": ("", "note"),
    "silence": ("silence", "silence rest"),
    "chord": ("accord", "chord"),
    "pattern": ("pattern motif", "pattern"),
    "key": ("key tonalite", "key"),
    "sections": ("sections", "sections"),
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
    "semitones": ("demitons", "semitones semi"),
    "note": ("note", "note sound"),
    "amount": ("nombre", "amount"),
    "name": ("nom", "name"),
    "bars": ("mesures bars", "bars"),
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
    f"{letter}{flat}{octave}": 12 * (int(octave or 4) + 1) + semitones - len(flat)
    for letter, semitones in zip("cdefgab", C_MAJOR, strict=True)
    for flat in ("", "b")
    for octave in ("", *"0123456789")
}
RESTS = ("silence", "rest")
PART_FIELDS = ("partition", "music", "musique")  # each may name the part that a form works on


def is_english(vocabulary: Collection[tuple[str, str | int]], comments: list[str]) -> bool:
    for comment in comments:
        if chosen := re.fullmatch(r"%+\s*dialect\s*:\s*(en|fr)\w*\s*", comment, re.IGNORECASE):
            return chosen[1].lower() == "en"
    # The parameters of effects and instruments are English in both dialects, and say nothing. Nor do sections' names.
    of_forms = ((label, field) for label, field in vocabulary if label in FORMS and label != "sections")
    fields = (field for label, field in of_forms if label != "instrument" or field == "name")
    return any(label in _ENGLISH_FORMS for label, _ in vocabulary) or not _ENGLISH_FIELDS.isdisjoint(fields)


def in_dialect(label: str, english: bool | None) -> str:
    """A form's label in the file's own words, if it is known which those are."""
    words = _FORMS[FORMS[label]][bool(english)].split() if label in FORMS and english is not None else []
    return label if label in words or not words else words[0]


def labels(english: bool) -> list[str]:
    """The labels of every form, in one dialect where that has a word for it."""
    return [word for words in _FORMS.values() for word in (words[english] or words[not english]).split()]


def uses_french(used: Iterable[str]) -> bool:
    """Whether any of the labels that a file uses is French only."""
    return any(label in FORMS and label not in _FORMS[FORMS[label]][1].split() for label in used)


def spelling(field: str, label: str, english: bool) -> str:
    """What a user who wrote this label would call a field."""
    dialect = label in _ENGLISH_FORMS or (english and label in _FORMS[FORMS[label]][1].split())
    words = (_FIELDS[field][dialect] or _FIELDS[field][not dialect]).split()
    # Two fields have two words, and each word goes with some labels.
    second = {"seconds": label not in ("duree", "duration", "loop", "crossfade"), "start": label == "couper"}
    return words[-1] if second.get(field) else words[0]
