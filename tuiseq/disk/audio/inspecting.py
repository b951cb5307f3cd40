"""Whether a file is audio, and how long it is. soundfile is loaded only when a file is looked into."""

import re
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from tuiseq.disk.reading import read_at_most, stamp
from tuiseq.notation.limits import MAX_SECONDS
from tuiseq.score import AudioFile

AUDIO_EXTENSIONS = (
    *(".wav", ".wave", ".rf64", ".w64", ".aiff", ".aif", ".aifc", ".caf", ".au"),
    *(".flac", ".ogg", ".oga", ".opus", ".mp3"),
)
AUDIO_FORMATS = "WAV, AIFF, CAF, FLAC, Ogg, Opus or MP3"  # for messages
_RATES = range(1000, 768_001)
_COUNTED_AT_ONCE = 4096  # frames. Up to this many are lost where a file breaks off
_DECODED_AT_ONCE = 1 << 15
_SPARE_SECONDS = 0.1  # how much a header may overstate the length
_LONGEST_HEADER = 4096  # bytes
# The formats that libsndfile cannot decode, by how their files start.
_UNSUPPORTED = {
    rb"....ftyp": "MPEG-4 audio (AAC or ALAC)",
    rb"\xff[\xf0\xf1\xf8\xf9]": "AAC audio",
    rb"\x30\x26\xb2\x75": "Windows Media audio",
    rb"\x1a\x45\xdf\xa3": "WebM or Matroska",
    rb"OggS.{24}\x7fFLAC": "FLAC inside Ogg",
    rb"wvpk|MAC \x96|MAC [\x80-\xff]\x0f": "WavPack or Monkey's Audio",
}
_OGG_IN_WAV = rb"RIFF....WAVE.*?fmt ....(?:[\x4f\x50\x51\x6f\x70\x71]\x67|oV)"  # by the format's tag
_SUPPORTED = {
    rb"R(?:IFF|F64)....WAVE": ".wav",
    rb"FORM....AIF": ".aiff",
    rb"fLaC[\0\x80]": ".flac",
    rb"OggS\0": ".ogg",
    rb"ID3[\2-\4]\0|\xff[\xe2\xe3\xf2-\xf5\xfa-\xfd]": ".mp3",
}
_CONVERT = "convert it, as with: ffmpeg -i FILE new.flac"


def is_audio_name(name: str) -> bool:
    return name.lower().endswith(AUDIO_EXTENSIONS)


def why_no_score(start: bytes) -> tuple[str, str] | None:
    """A message and a hint, for a file that is audio or a SoundFont although its name does not say so."""
    if b"\0" not in start[:1024]:
        return None
    if start[:4] == b"RIFF" and start[8:12] == b"sfbk":
        return "this is a SoundFont, and not a score", "it plays the scores that lie beside it"
    if kind := _format_of(start, _UNSUPPORTED):
        return f"this is {kind}, which tuiseq has no decoder for", _CONVERT
    if ending := _format_of(start, _SUPPORTED):
        return "this is audio, and not a score", f"audio plays only from a file, whose name must end in {ending}"
    return None


def inspect_audio(path: Path, decodes: bool = False) -> AudioFile:
    """Measures an audio file, or raises `OSError`. Only `decodes`, which reads it all, finds damage in its middle."""
    file = _inspected(path, stamp(path))
    if decodes:
        _decode(file)
    return file


@lru_cache(1024)
def _decode(file: AudioFile) -> None:
    import soundfile

    from tuiseq.disk.audio.opening import AudioReader

    frames, done = round(file.seconds * file.rate), 0
    try:
        with AudioReader(file.path) as reader:
            while done < frames and (count := len(reader.read(min(_DECODED_AT_ONCE, frames - done)))):
                done += count
    except soundfile.SoundFileError as error:
        raise OSError(f"the audio is damaged, about {done / file.rate:.0f} s from its start") from error
    if (lost := (frames - done) / file.rate) > _SPARE_SECONDS:  # Ogg's decoder skips what it cannot read
        raise OSError(f"the audio is damaged, and {lost:.1f} s of it cannot be decoded")


@lru_cache(1024)  # counting takes time, and each save of a score asks again
def _inspected(path: Path, version: object) -> AudioFile:
    import soundfile

    from tuiseq.disk.audio.opening import AudioReader

    try:
        with AudioReader(path) as reader:
            if reader.rate not in _RATES:
                raise OSError(f"its rate is {reader.rate} Hz")
            marks, frames = reader.sampler_marks(), reader.stated_frames()
        if frames is None:
            frames = 0
            with AudioReader(path) as reader, suppress(soundfile.SoundFileError):
                while frames <= MAX_SECONDS * reader.rate and len(block := reader.read(_COUNTED_AT_ONCE)):
                    frames += len(block)
    except (soundfile.SoundFileError, TypeError) as error:  # a name that ends in .raw is a TypeError
        if re.match(_OGG_IN_WAV, start := read_at_most(path, _LONGEST_HEADER), re.DOTALL):
            hint = _CONVERT.replace("-i", "-f ogg -i")
            raise OSError(f"it is Ogg Vorbis inside WAV, which tuiseq has no decoder for; {hint}") from error
        if kind := _format_of(start, _UNSUPPORTED):
            raise OSError(f"it is {kind}, which tuiseq has no decoder for; {_CONVERT}") from error
        if "unsupported encoding" in str(error) or "unimplemented" in str(error):
            raise OSError(f"tuiseq has no decoder for the codec in it; {_CONVERT}") from error
        raise OSError(f"it is damaged, or not {AUDIO_FORMATS} audio") from error
    return AudioFile(path, Fraction(frames, reader.rate), version, reader.rate, marks)


def _format_of(start: bytes, kinds: dict[bytes, str]) -> str | None:
    return next((kind for pattern, kind in kinds.items() if re.match(pattern, start[:64], re.DOTALL)), None)
