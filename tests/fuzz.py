"""Coverage-guided fuzzing: pip install atheris; python -m tests.fuzz TARGET CORPUS_FOLDER -max_total_time=600

A target is a notation, `mid`, `bank`, `pattern`, `preset` or `set`. Anything but a result or an `InputError` is a
finding, and belongs in a test. For `bank`, set NUMBA_BOUNDSCHECK=1 and a new XDG_CACHE_HOME, so that a read outside an
array is one too.
"""

import json
import re
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import atheris
import numpy as np

import tuiseq.dsp.instruments.gm  # noqa: F401 (first, since numba cannot compile what is instrumented)

with atheris.instrument_imports(
    include=[
        *(f"tuiseq.{name}" for name in ("pattern", "note_effects", "notation", "score", "disk", "saved", "export")),
        "tomllib",
    ]
):
    from tuiseq.disk import places
    from tuiseq.disk.scores import ReadOptions, read_data
    from tuiseq.disk.soundfont.bank import open_bank
    from tuiseq.disk.soundfont.chunks import BankError
    from tuiseq.disk.soundfont.loading import load_program
    from tuiseq.export.exporting import encode
    from tuiseq.liveset.liveset import LiveSet
    from tuiseq.notation import NOTATIONS, dj, midi, rtttl, solfege  # noqa: F401 (imported here to be instrumented)
    from tuiseq.notation.reading import tokens_of
    from tuiseq.saved import presets
    from tuiseq.saved.set_reading import read_set
    from tuiseq.saved.set_writing import updated
    from tuiseq.saved.stored_set import StoredChannel
    from tuiseq.score import InputError
    from tuiseq.score.as_json import reading_as_json
    from tuiseq.score.stretches import PlayedVoice

from tests import banks, midi_files
from tests.sets import Player, chain
from tuiseq.dsp.soundfont.zones import Selection

TARGET, CORPUS = sys.argv.pop(1), Path(sys.argv[1])
FILE = Path(tempfile.mkdtemp()) / f"input.{TARGET}"


def score(data):
    reading = read_data(data, FILE, ReadOptions())
    assert bool(reading.errors) != bool(reading.score)
    reading.describe().encode()
    if reading.notation in NOTATIONS:
        tokens = tokens_of(reading.source.text, reading.notation).between(0, len(reading.source.text))
        edges = [edge for token in tokens for edge in token.span]
        assert edges == sorted(edges)
    if reading.score and sum(len(voice.notes) for voice in reading.score.voices) < 60:
        json.dumps(reading_as_json(reading, 1 if reading.score.changes else None), allow_nan=False)
        if hash(data) % 8 == 0 and reading.score.length < 100:
            FILE.write_bytes(data)
            for suffix in (".mid", ".abc", ".musicxml", ".rtttl", ".solfege"):
                with suppress(InputError):
                    written = encode(LiveSet([FILE]), suffix, None, [])[0]
                    assert suffix != ".solfege" or read_data(written, FILE, ReadOptions("solfege")).score


def bank(data):
    """What loads must play."""
    (path := FILE.with_stem(str(hash(data)))).write_bytes(data)
    try:
        opened = open_bank(path)
        for one in list(opened.presets.values())[:3]:
            if program := load_program(opened, one, range(128), range(128)):
                player = Player("gm")
                player.instrument.programs = {Selection("", 0, 0): program}
                audio = player.note(0, 0.02).note(69, 0.02, velocity=1).note(127, 0.01, velocity=127).play(0.04, 500)
                assert np.isfinite(audio).all()
    except BankError as error:
        str(error).encode()
    finally:
        path.unlink()


def made_seeds():
    short = banks.Sample(banks.TONE.values[:120], (10, 110))
    every = dict.fromkeys(banks.NUMBERS.keys() - {"keys", "velocities", "instrument", "sample", "far_start"}, 1)
    zones = banks.zone(None, pan=9), banks.zone(short, **every), banks.zone(short, mods=[(0x502, "cutoff", -99, 3)])
    own = banks.preset(*zones, added=[{"shared": True, "decay": 9}, {"keys": (0, 127)}])
    if TARGET == "bank":
        yield from (banks.bank(own, banks.preset(zones[2], bank=128), kind=kind) for kind in ("sf2", "sf3", "24"))
    if TARGET == "mid":
        controls = [(n / 4, midi_files.control(number, 99)) for n, number in enumerate((0, 7, 10, 11, 64, 121, 123))]
        signs = [
            (1, midi_files.tempo(77)),
            (0, midi_files.meta(0x58, b"\3\2\0\0")),
            (0, midi_files.meta(0x59, b"\1\1")),
        ]
        notes = [event for n in range(9) for event in midi_files.note(60 + n % 4, n / 3, channel=9 * (n % 2))]
        yield from (midi_files.duet(), midi_files.midi(midi_files.track(*controls, *signs, *notes)))


def pattern(data):
    """As notes and as a value. What is accepted must play in any bar, within the limit, however the bar is cut."""
    text = data.decode(errors="replace").replace('"', "")
    for source in (f'"{text}"', f'"0*4"\nvelocity: "{text}"', f'"0*4"\nEffect: delay\nsync: "{text}"'):
        reading = read_data(source.encode(), FILE, ReadOptions("solfege"))
        assert bool(reading.errors) != bool(reading.score)
        assert all(0 <= found.span.start <= len(source) for found in reading.diagnostics)
        for voice in reading.score.voices if reading.score else ():
            played = PlayedVoice(reading.score, voice)
            for top in map(Fraction, (0, 4 * (len(data) % 7), 40_000)):
                whole, cut = played.notes(top, top + 4), top + Fraction(9, 7)
                assert len(whole) <= 4096 and sorted(whole) == sorted(
                    played.notes(top, cut) + played.notes(cut, top + 4)
                )
                played.held(top)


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
        lead = StoredChannel({"gain": -1}, effects=chain("delay"))
        new = replace(stored, values={**stored.values, "tempo": 99}, tracks={**stored.tracks, "lead.solfege": lead})
        again = read_set(updated(reading.source.text, new).encode(), "t")[0]
        assert again == new and list(again.scenes) == list(new.scenes)


if __name__ == "__main__":
    CORPUS.mkdir(exist_ok=True)
    ending = {"preset": "json", "set": "toml"}.get(TARGET, TARGET)
    for number, seed in enumerate(
        path for name in ("scores", "presets") for path in places.bundled(name).rglob(f"*.{ending}")
    ):
        (CORPUS / f"seed-{number}").write_bytes(seed.read_bytes())
    for number, made in enumerate(made_seeds()):
        (CORPUS / f"made-{number}").write_bytes(made)
    pages = (Path(__file__).parents[1] / "docs" / f"{page}.md" for page in ("patterns", "note-effects", "songs"))
    manual = "".join(page.read_text("utf-8") for page in pages)
    quoted = rf"```{TARGET}\n([^`]*)" if TARGET != "pattern" else r'"([^"\n]+)"|`(a[^`"]*|\w+\([^`"]*)`'
    for number, seed in enumerate(re.finditer(quoted, manual)):
        (CORPUS / f"manual-{number}").write_text(seed[seed.lastindex], "utf-8")
    atheris.Setup(sys.argv, {"pattern": pattern, "bank": bank, "preset": preset, "set": settings}.get(TARGET, score))
    atheris.Fuzz()
