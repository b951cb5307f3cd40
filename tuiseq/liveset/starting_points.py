"""What a new track starts from: a short score, brought into the key and the time of the set."""

import os
import re
from pathlib import Path

from tuiseq.disk import places
from tuiseq.disk.errors import explaining_read_errors
from tuiseq.disk.file_steps import Create, Step, holds, read_to_copy
from tuiseq.disk.writing import free_beside, safe_name
from tuiseq.engine.settings import TEMPO
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.notation.drums import is_drums
from tuiseq.score import AUDIO, Score

STARTS = {
    "drums": "A beat, with a fill in every fourth bar",
    "bass": "A line under a moving filter",
    "chords": "Four bars of a pad",
    "lead": "A tune that changes by chance",
}
ABOUT_A_SAMPLE = "% The sample starts on its beat, and keeps its own speed. Each silence in front of it is a beat."


def bell() -> Path:
    return places.bundled("scores") / "bell.flac"


def from_start(name: str, liveset: LiveSet) -> FileChange:
    text, scores = _text_of(f"{name}.solfege"), _scores(liveset)
    keys = [score for score in scores if not all(is_drums(voice.instrument) for voice in score.voices)]
    if keys := [score for score in keys if score.notation == "solfege"] or keys:
        text = re.sub("(?m)^Key: .*", f"Key: {keys[0].key_in_use.name}", text)
    if lead := max(scores, key=lambda score: score.seconds, default=None):
        bpm = liveset.mix.tempo or float(lead.bpm)
        headers = f"Speed: {bpm:g}\n" * (bpm != TEMPO.default and not liveset.mix.tempo)
        headers += "Meter: {}/{}\n".format(*lead.meter) * (lead.meter != (4, 4))
        text = text.replace("Instrument:", f"{headers}Instrument:", 1)
    return new_file(liveset.paths.home / f"{name}.solfege", text.encode())


def from_sample(audio: Path, liveset: LiveSet) -> FileChange:
    """One from outside the set's folder is copied into it."""
    home, copies = liveset.paths.home, list[Step]()
    if not Path(os.path.normpath(audio.absolute())).is_relative_to(os.path.normpath(home.absolute())):
        data, audio = read_to_copy(audio), home / audio.name
        if not holds(audio, data):
            copies.append(Create(audio := free_beside(audio), data))
    atom = liveset.paths.name_of(audio).replace("'", "\\'")
    text = f"{ABOUT_A_SAMPLE}\n[wave('{atom}')]\n"
    change = new_file(home / f"{safe_name(audio.stem)}.dj", text.encode(errors="replace"))
    return change._replace(steps=[*copies, *change.steps])


def new_file(path: Path, data: bytes) -> FileChange:
    """Under this name, or this name with a number."""
    path = free_beside(path)
    return FileChange([Create(path, data)], [path])


def shared_tempo(liveset: LiveSet) -> float | None:
    """One that the set can take without a change in its sound. It keeps a new track in step, whatever is typed."""
    if liveset.mix.tempo:
        return liveset.mix.tempo
    scores = [part.version.score for part in liveset.parts.values() if part.version]
    tempos = {float(score.bpm) for score in scores} or {TEMPO.default}
    if len(tempos) > 1 or any(score.tempo_changes or score.notation == AUDIO for score in scores):
        return None
    return next((tempo for tempo in tempos if TEMPO.low <= tempo <= TEMPO.high), None)


def _scores(liveset: LiveSet) -> list[Score]:
    scores = (part.version.score for part in liveset.parts.values() if part.version)
    return [score for score in scores if any(voice.has_notes for voice in score.voices)]


def _text_of(name: str) -> str:
    with explaining_read_errors(path := places.bundled("scores") / "starts" / name):
        return path.read_text("utf-8")
