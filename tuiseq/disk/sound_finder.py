"""The instruments, effects and audio files that a score can name. Sound code is loaded only if one does."""

from collections.abc import Collection
from pathlib import Path

from tuiseq.disk.audio.inspecting import inspect_audio, is_audio_name
from tuiseq.disk.errors import reason
from tuiseq.disk.reading import names_in, stamp
from tuiseq.score import AudioFile, did_you_mean, quote

SAMPLE_FOLDER = Path("wave/instruments")


class SoundFinder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: dict[Path, AudioFile] = {}
        self.consulted: dict[Path, object] = {}  # with their stamps; if one changes, the score must be read again

    def instruments(self) -> Collection[str]:
        from tuiseq.dsp.catalog import INSTRUMENTS

        return INSTRUMENTS.by_name

    def effects(self) -> Collection[str]:
        from tuiseq.dsp.catalog import EFFECTS

        return EFFECTS.by_name

    def check_instrument(self, spec: str) -> None:
        from tuiseq.dsp.catalog import INSTRUMENTS

        INSTRUMENTS.parse(spec)

    def check_effect(self, spec: str) -> None:
        from tuiseq.dsp.catalog import EFFECTS

        EFFECTS.parse(spec)

    def audio_file(self, name: str) -> AudioFile:
        path = self._folder / name.replace("\\", "/")
        if path not in self._files:
            self.consulted[path] = stamp(path)
            try:
                self._files[path] = inspect_audio(path)
            except FileNotFoundError as error:
                hint = did_you_mean(path.name, names_in(path.parent), "a path starts from the score's folder")
                raise ValueError(f"there is no file {quote(name)}; {hint}") from error
            except OSError as error:
                raise ValueError(f"cannot read {quote(name)}: {reason(error)}") from error
        return self._files[path]

    def samples(self, instrument: str) -> dict[str, AudioFile]:
        folder = self._folder / SAMPLE_FOLDER
        self.consulted[folder] = stamp(folder)
        found = {}
        for name in filter(is_audio_name, names_in(folder)):
            owner, _, note = Path(name).stem.rpartition("_")
            if owner == instrument:
                found[note.lower()] = self.audio_file(str(SAMPLE_FOLDER / name))
        return found
