"""What a new track starts from: a short score, brought into the key, the chords and the time of the set."""

import math
import os
import re
from pathlib import Path

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.levels import CHORDS, TEMPO, USUAL_TEMPO
from tuiseq.disk import places
from tuiseq.disk.audio.inspecting import inspect_audio
from tuiseq.disk.errors import explaining_read_errors
from tuiseq.disk.file_steps import Create, FileStep, holds, read_to_copy
from tuiseq.disk.writing import free_beside, safe_name
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import AUDIO, Score
from tuiseq.settings.addresses import GLOBALS, MASTER

STARTS = {
    "drums": "A beat, with a fill in every fourth bar",
    "bass": "A line under a moving filter",
    "chords": "Four bars of a pad",
    "lead": "A tune that changes by chance",
}
ABOUT_A_SAMPLE = (
    '% x plays the sample, and notes repitch it from c4. For a loop of two bars, add  bars: 2  and play "x/2".'
)


def bell() -> Path:
    return places.bundled("scores") / "bell.flac"


def from_start(name: str, liveset: LiveSet) -> FileChange:
    masters = liveset.mix.channel(MASTER).variants()
    has_chords = any(master.value(GLOBALS, CHORDS.name) != CHORDS.default for master in masters)
    text, scores = _text_of(f"{'following/' * (has_chords and name != 'drums')}{name}.solfege"), _scores(liveset)
    keys = [score for score in scores if not all(plays_drums(voice.instrument) for voice in score.voices)]
    if keys := [score for score in keys if score.notation == "solfege"] or keys:
        text = re.sub("(?m)^Key: .*", f"Key: {keys[0].key_in_use._replace(octave=None).name}", text)
    text = text.replace("Instrument:", f"{_time_of(liveset)[0]}Instrument:", 1)
    return new_file(liveset.paths.home / f"{name}.solfege", text.encode())


def from_sample(audio: Path, liveset: LiveSet) -> FileChange:
    """A new track that plays a sample. That is copied into the set if it lies outside, or its name has quotes."""
    home, copies = liveset.paths.home, list[FileStep]()
    with explaining_read_errors(audio):
        seconds = inspect_audio(audio).seconds
    is_inside = Path(os.path.normpath(audio.absolute())).is_relative_to(os.path.normpath(home.absolute()))
    if not is_inside or re.search(f"[{QUOTES}]", liveset.paths.name_of(audio)):
        data, audio = read_to_copy(audio), home / re.sub(f"[{QUOTES}]", "", audio.name)
        if not holds(audio, data):
            copies.append(Create(audio := free_beside(audio), data))
    headers, bar_seconds = _time_of(liveset)
    bars = 2 ** max(math.ceil(math.log2(max(seconds / bar_seconds, 1)) - 0.1), 0)  # so that it can play out
    hits = f"x/{bars}" if bars > 1 else "x ~ ~ ~" if seconds > bar_seconds / 4 else "x ~ x x"
    text = f'{ABOUT_A_SAMPLE}\n{headers}Instrument: sampler\nfile: "{liveset.paths.name_of(audio)}"\n"{hits}"\n'
    change = new_file(home / f"{safe_name(audio.stem)}.solfege", text.encode(errors="replace"))
    return change._replace(steps=[*copies, *change.steps])


def new_file(path: Path, data: bytes) -> FileChange:
    """A new track under this name or, if that is taken, this name with a number."""
    path = free_beside(path)
    return FileChange([Create(path, data)], [path])


def shared_tempo(liveset: LiveSet) -> float | None:
    """A tempo that the set can take with no change in its sound. It keeps a new track in step, whatever is typed."""
    if liveset.mix.tempo:
        return liveset.mix.tempo
    scores = [part.version.score for part in liveset.parts.values() if part.version and part.version.score.voices]
    tempos = {float(score.bpm) for score in scores} or {USUAL_TEMPO}
    if len(tempos) > 1 or any(score.timing.tempos or score.notation == AUDIO for score in scores):
        return None
    return next((tempo for tempo in tempos if TEMPO.low <= tempo <= TEMPO.high), None)


def _time_of(liveset: LiveSet) -> tuple[str, float]:
    """The headers that give a new score the tempo and meter of the set, and the seconds of a bar."""
    time = liveset.written_time
    bpm, meter = float(time.bpm), time.lead.meter if time.lead else (4, 4)
    headers = f"Speed: {bpm:g}\n" * (bpm != USUAL_TEMPO)
    return headers + "Meter: {}/{}\n".format(*meter) * (meter != (4, 4)), float(time.bar_seconds)


def _scores(liveset: LiveSet) -> list[Score]:
    scores = (part.version.score for part in liveset.parts.values() if part.version)
    return [score for score in scores if any(voice.has_notes for voice in score.voices)]


def _text_of(name: str) -> str:
    with explaining_read_errors(path := places.bundled("scores") / "starts" / name):
        return path.read_text("utf-8")
