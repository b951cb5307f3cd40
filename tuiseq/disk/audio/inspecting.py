"""Whether a file is audio, and how long it is."""

from fractions import Fraction
from pathlib import Path

from tuiseq.disk.reading import native, require_regular, stamp
from tuiseq.score import AudioFile

AUDIO_EXTENSIONS = (".wav", ".flac", ".ogg", ".mp3", ".aiff", ".aif")
_RATES = range(1000, 768_001)


def is_audio_name(name: str) -> bool:
    return name.lower().endswith(AUDIO_EXTENSIONS)


def inspect_audio(path: Path) -> AudioFile:
    """Raises `OSError` if it cannot be played."""
    import soundfile

    before = stamp(path)
    require_regular(path)
    path.open("rb").close()  # for the system's own reason, which libsndfile does not pass on
    try:
        with soundfile.SoundFile(native(path)) as file:
            if file.samplerate not in _RATES:
                raise OSError(f"its rate is {file.samplerate} Hz")
            return AudioFile(path, Fraction(file.frames, file.samplerate), before)
    except (soundfile.SoundFileError, TypeError) as error:  # a name that ends in .raw is a TypeError
        raise OSError("it is not WAV, FLAC, Ogg or MP3 audio") from error
