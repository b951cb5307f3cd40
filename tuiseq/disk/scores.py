"""Reads scores from the paths on a command line. Light enough for `check`: it loads no sound code."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from tuiseq import notation
from tuiseq.catalog.patch import Patch
from tuiseq.disk.audio.inspecting import inspect_audio, is_audio_name, why_no_score
from tuiseq.disk.errors import cannot_read
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.reading import names_in, read_at_most
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.notation.limits import MAX_BYTES, MAX_SECONDS, TOO_LONG
from tuiseq.notation.other_formats import SHEET_MUSIC_ENDINGS, sheet_music_format
from tuiseq.notation.reading import is_midi, is_midi_name
from tuiseq.pattern.chance import check_seed
from tuiseq.score import AUDIO, Clip, Reading, Score, Source, Span, Voice
from tuiseq.score.model import Clips
from tuiseq.wording import as_people_sort, did_you_mean, quote


@dataclass(frozen=True)
class ReadOptions:
    notation: str | None = None  # None tells it from the name or the content
    tune: str | None = None
    seed: int | None = None  # in place of each score's own
    decodes: bool = False  # all audio to its end, to find the damage that playing it would meet

    def __post_init__(self) -> None:
        if self.notation not in (None, *notation.NOTATIONS):
            raise ValueError(f"the format must be one of {', '.join(notation.NOTATIONS)}, not {self.notation!r}")
        if self.seed is not None:
            check_seed(self.seed)


def is_score_name(name: str) -> bool:
    # Editors keep locks and backups under hidden names, such as `.#a.dj`, and macOS its `._a.dj`.
    return name.lower().endswith(notation.EXTENSIONS) and not name.startswith(".")


def is_song_name(name: str) -> bool:
    """Whether a name is that of a score or of a MIDI file."""
    return is_score_name(name) or (is_midi_name(name) and not name.startswith("."))


def joins_by_name(name: str) -> bool:
    """Whether a file plays only if `tuiseq.toml` names it, as it may be a render or an export in the set's folder."""
    return is_audio_name(name) or is_midi_name(name)


def scores_in(folder: Path) -> list[Path]:
    found = (path for path in folder.iterdir() if is_score_name(path.name) and not path.is_dir())
    return sorted(found, key=lambda path: as_people_sort(path.name))


def read_bytes(path: Path) -> bytes:
    """Reads a file, up to one byte more than a score may have, so that the reader can refuse one that is too large."""
    if path == STANDARD_STREAM:
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    return read_at_most(path, MAX_BYTES + 1)


def read_data(data: bytes, path: Path, options: ReadOptions, sounds: SoundFinder | None = None) -> Reading:
    if refusal := why_no_score(data):
        return Reading.refusal(str(path), *refusal)
    context = notation.Context(sounds or SoundFinder(path.parent, options.decodes), options.tune, options.seed)
    return notation.read(data, str(path), context, options.notation)


def read_audio(path: Path, options: ReadOptions) -> Reading:
    """Reads an audio file as a score of one clip."""
    file = inspect_audio(path, options.decodes)
    if not 0 < file.seconds <= MAX_SECONDS:
        return Reading.refusal(str(path), TOO_LONG if file.seconds else "there is no audio in this file")
    voice = Voice(path.stem, Patch(AUDIO), Clips((Clip(Fraction(0), file.seconds, file, Span(0, 0)),)))
    score = Score(AUDIO, path.stem, Fraction(60), file.seconds, (voice,), states_tempo=False)
    return Reading(Source(str(path), ""), AUDIO, score)


def unreadable(path: Path, error: OSError, named_by_set: bool = False) -> Reading:
    hint = ""
    if isinstance(error, FileNotFoundError) and path.is_symlink():
        hint = "it is a link to nothing"
    elif isinstance(error, FileNotFoundError):
        otherwise = f"put it back, or delete its table in {SET_FILE}" * named_by_set
        otherwise = otherwise or f"there is no folder {quote(str(path.parent))}" * (not path.parent.exists())
        hint = did_you_mean(path.name, (neighbour.name for neighbour in path.parent.glob("*")), otherwise)
    return Reading.refusal(str(path), cannot_read(error), hint)


def read_score(path: Path, options: ReadOptions, named_by_set: bool = False) -> Reading:
    try:
        return read_audio(path, options) if is_audio_name(path.name) else read_data(read_bytes(path), path, options)
    except OSError as error:
        return unreadable(path, error, named_by_set)


def sheet_music_at(path: Path) -> tuple[str, str] | None:
    """The message and the hint for a file of ABC or MusicXML, or for a folder that has one."""
    if path.is_dir():
        names = (name for name in names_in(path) if name.lower().endswith(SHEET_MUSIC_ENDINGS))
        for name in (name for name in names if not name.startswith(".") and (path / name).is_file()):
            if found := sheet_music_at(path / name):
                return f"there is no score in this folder: {found[0].replace('this', quote(name), 1)}", found[1]
        return None
    with suppress(OSError):
        data = read_bytes(path)
        is_other_xml = path.suffix.lower() == ".xml" and not sheet_music_format(data, "")
        return None if is_other_xml or is_midi(data, "") else sheet_music_format(data, path.name)
    return None


def no_scores(folder: Path) -> Reading:
    hint = f"a score's name ends in {', '.join(notation.EXTENSIONS)}"
    if midi := next(filter(is_song_name, names_in(folder)), None):
        hint = f'a MIDI file plays if you name it, on the command line or in {SET_FILE}: [tracks."{midi}"]'
    elif other := sheet_music_at(folder):
        return Reading.refusal(str(folder), *other)
    return Reading.refusal(str(folder), "there is no score in this folder", hint)
