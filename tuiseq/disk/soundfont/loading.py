"""Loads the samples of a preset that some notes need. They are copied, so that the file may change while they play."""

import io
import weakref
from collections.abc import Collection, Iterator
from typing import BinaryIO

import numpy as np

from tuiseq.disk.audio.spool import store
from tuiseq.disk.errors import reason
from tuiseq.disk.soundfont.bank import Bank, BankPreset, SampleHeader, SampleLayer
from tuiseq.disk.soundfont.chunks import BankError, ByteRange, Damage, read_at
from tuiseq.disk.soundfont.generators import zone_of
from tuiseq.disk.windows_opening import open_shared
from tuiseq.dsp.jit.kernel import Audio, Samples
from tuiseq.dsp.soundfont.zones import GUARD, Program
from tuiseq.wording import quote

MOST_FRAMES = 1 << 27  # of one program: 50 minutes, or 512 MB
_AT_ONCE = 1 << 18  # frames
_PAST_THE_END = 46  # frames that follow each sample, into which a loop may reach
_SENT_WHOLE = 1 << 15  # bytes. More would go through the pipe with every change

Spans = dict[SampleHeader, range]  # where each sample lies in the loaded audio; empty if it is damaged

# A program stays cached while something plays it.
_loaded: "weakref.WeakValueDictionary[tuple[Bank, BankPreset], Program]" = weakref.WeakValueDictionary()
_spans: "weakref.WeakKeyDictionary[Program, Spans]" = weakref.WeakKeyDictionary()


def load_program(bank: Bank, preset: BankPreset, keys: Collection[int], velocities: range) -> Program | None:
    """A program that can play at least these notes, or None if the preset is damaged; `bank.faults` then says how."""
    layers, old = bank.layers(preset), _loaded.get((bank, preset))
    spans = dict(_spans[old]) if old else {}
    wanted = dict.fromkeys(layer.sample for layer in layers if _is_reached(layer, keys, velocities))
    if preset in bank.faults:
        return None
    if old and wanted.keys() <= spans.keys():
        return old
    try:
        with open(bank.path, "rb", opener=open_shared) as file:
            samples = store(_blocks(bank, preset, file, old, wanted, spans), _SENT_WHOLE)
    except (BankError, OSError) as error:
        bank.faults[preset] = reason(error) if isinstance(error, OSError) else str(error)
        return None
    zones = (zone_of(layer, spans[layer.sample]) for layer in layers if spans.get(layer.sample))
    program = _loaded[bank, preset] = Program(tuple(zones), samples, preset.name, (bank.path, bank.stamp))
    _spans[program] = spans
    return program


def _is_reached(layer: SampleLayer, keys: Collection[int], velocities: range) -> bool:
    meet = layer.velocities.start < velocities.stop and velocities.start < layer.velocities.stop
    return meet and any(key in keys for key in layer.keys)


def _blocks(
    bank: Bank, preset: BankPreset, file: BinaryIO, old: Program | None, wanted: Collection[SampleHeader], spans: Spans
) -> Iterator[Audio]:
    """Yields the audio that was loaded before, and then each new sample, whose frames it records in `spans`."""
    before = old.samples.audio if old else np.zeros((1, GUARD), np.float32)
    yield from (before[:, first : first + _AT_ONCE] for first in range(0, before.shape[1], _AT_ONCE))
    count = before.shape[1]
    for header in [header for header in wanted if header not in spans]:
        first, spans[header] = count, range(0)
        with bank.skipping_damage(preset):
            for block in (_decoded if header.is_compressed else _plain)(bank, file, header):
                if (count := count + len(block)) > MOST_FRAMES:
                    raise BankError(f"{quote(preset.name)} needs more than {4 * MOST_FRAMES >> 20} MB")
                yield block[None]
            spans[header] = range(first, count)
        count += GUARD
        yield np.zeros((1, GUARD), np.float32)
    if preset in bank.skipped and not any(spans.get(layer.sample, True) for layer in bank.layers(preset)):
        raise bank.skipped[preset]


def _plain(bank: Bank, file: BinaryIO, header: SampleHeader) -> Iterator[Samples]:
    high, low = bank.chunks.samples, bank.chunks.low_bytes
    overhangs = header.end < header.loop_end <= min(header.end + _PAST_THE_END, high.size // 2)
    end = header.loop_end if overhangs else header.end
    for first in range(header.start, end, _AT_ONCE):
        count = min(end - first, _AT_ONCE)
        block = np.frombuffer(read_at(file, ByteRange(high.start + 2 * first, 2 * count)), "<i2").astype(np.float32)
        if low:
            block += np.frombuffer(read_at(file, ByteRange(low.start + first, count)), np.uint8) / np.float32(256)
        yield block / np.float32(32768)


def _decoded(bank: Bank, file: BinaryIO, header: SampleHeader) -> Iterator[Samples]:
    import soundfile

    # Some programs write the end as the stream's last byte.
    size = min(header.end + 1, bank.chunks.samples.size) - header.start
    data = read_at(file, ByteRange(bank.chunks.samples.start + header.start, min(size, MOST_FRAMES)))
    try:
        if not data.startswith((b"OggS", b"fLaC")):
            raise Damage(f"{header.title} is no Ogg stream")
        with soundfile.SoundFile(io.BytesIO(data)) as stream:
            if stream.channels > 2:
                raise Damage(f"{header.title} has {stream.channels} channels")
            while len(block := stream.read(_AT_ONCE, "float32", always_2d=True)):
                yield np.nan_to_num(block[:, 0]).clip(-2, 2)
    except soundfile.SoundFileError as error:
        raise Damage(f"{header.title} cannot be decoded") from error
