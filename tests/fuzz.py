"""Coverage-guided fuzzing: pip install atheris; python -m tests.fuzz TARGET CORPUS_FOLDER -max_total_time=600

A target is a notation, `preset` or `set`. Anything but a result or an `InputError` is a finding, and belongs in a test.
"""

import json
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import atheris

with atheris.instrument_imports(
    include=["tuiseq.notation", "tuiseq.score", "tuiseq.disk", "tuiseq.saved", "tuiseq.export", "tomllib"]
):
    from tuiseq.disk import places
    from tuiseq.disk.scores import ReadOptions, read_data
    from tuiseq.export.exporting import encode
    from tuiseq.liveset.liveset import LiveSet
    from tuiseq.notation import NOTATIONS, dj, rtttl, solfege  # noqa: F401 (imported here to be instrumented)
    from tuiseq.saved import presets
    from tuiseq.saved.set_reading import read_set
    from tuiseq.saved.set_writing import updated
    from tuiseq.score import InputError
    from tuiseq.score.as_json import reading_as_json

from tests.sets import chain
from tuiseq.engine.settings import TrackSettings

TARGET, CORPUS = sys.argv.pop(1), Path(sys.argv[1])
FILE = Path(tempfile.mkdtemp()) / f"input.{TARGET}"


def score(data):
    reading = read_data(data, FILE, ReadOptions())
    assert bool(reading.errors) != bool(reading.score)
    reading.describe().encode()
    if reading.score and sum(len(voice.notes) for voice in reading.score.voices) < 60:
        json.dumps(reading_as_json(reading), allow_nan=False)
        if hash(data) % 8 == 0 and reading.score.length < 100:
            FILE.write_bytes(data)
            for suffix in (".mid", ".abc", ".musicxml", ".rtttl"):
                with suppress(InputError):
                    encode(LiveSet([FILE]), suffix, None, [])


def preset(data):
    FILE.write_bytes(data)
    try:
        presets.load_preset(FILE)
    except InputError as error:
        str(error).encode()


def settings(data):
    stored, reading = read_set(data, "tuiseq.toml")
    reading.describe().encode()
    if stored:
        mix = replace(stored.mix, tempo=99).with_track("lead.solfege", TrackSettings(gain=-1, effects=chain("delay")))
        again = read_set(updated(reading.source.text, stored._replace(mix=mix, voices={})).encode(), "t")[0].mix
        assert again.master == mix.master and all(again.track(name) == mix.track(name) for name in mix.tracks)


if __name__ == "__main__":
    CORPUS.mkdir(exist_ok=True)
    ending = {"preset": "json", "set": "toml"}.get(TARGET, TARGET)
    for number, seed in enumerate(
        path for name in ("scores", "presets") for path in places.bundled(name).rglob(f"*.{ending}")
    ):
        (CORPUS / f"seed-{number}").write_bytes(seed.read_bytes())
    atheris.Setup(sys.argv, {"preset": preset, "set": settings}.get(TARGET, score))
    atheris.Fuzz()
