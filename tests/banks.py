"""Makes small SoundFonts, of tones whose every sample is known."""

import io
import struct
from dataclasses import dataclass, field

import numpy as np
import soundfile

from tests.measure import RATE, sine
from tuiseq.dsp.soundfont.zones import GENERATORS

NUMBERS = {name: one.number for name, one in GENERATORS.items()} | {"keys": 43, "velocities": 44, "mode": 54}
NUMBERS |= {"start": 0, "end": 1, "loop_start": 2, "loop_end": 3, "far_start": 4, "key": 46, "velocity": 47}
NUMBERS |= {"exclusive": 57, "root": 58, "instrument": 41, "sample": 53}


@dataclass(eq=False)
class Sample:
    """At first 441 Hz on a4, which loops."""

    values: np.ndarray = field(default_factory=lambda: sine(441, 0.1))
    loop: tuple = (1000, 2000)
    rate: int = RATE
    root: int = 69
    cents: int = 0


TONE = Sample()


def cents_of(seconds):
    return round(1200 * np.log2(seconds))


def zone(sample=TONE, **generators):
    """`mods` are rows of source, target, amount and second source. With no sample it is a global zone."""
    return {"mode": 1, **generators, "sample": sample} if sample else generators


def preset(*zones, program=0, bank=0, name="Tone", added=({},)):
    """`added` has the generators of each of its own zones. All play one instrument, but for one that is `shared`."""
    return program, bank, name, zones or [zone()], added


def _chunk(name, data, pads=True):
    return name + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2 * pads)


def _zones(rows):
    bags, generators, modulators = b"", b"", b""
    for row in rows:
        bags += struct.pack("<HH", len(generators) // 4, len(modulators) // 10)
        for name, value in row.items():
            if name == "mods":
                modulators += b"".join(struct.pack("<HHhHH", s, NUMBERS[t], a, o, 0) for s, t, a, o in value)
            elif name != "shared":
                value = value[0] | value[1] << 8 if isinstance(value, tuple) else value
                generators += struct.pack("<HH", NUMBERS[name], value & 0xFFFF)
    return bags + struct.pack("<HH", len(generators) // 4, len(modulators) // 10), modulators + bytes(10), generators


def _samples(samples, kind):
    data, low, headers = b"", b"", b""
    for one in samples:
        if kind == "sf3":
            soundfile.write(stream := io.BytesIO(), one.values, one.rate, format="OGG")
            own = stream.getvalue() + b"\0" * ((len(data) + len(stream.getvalue()) + 1) % 2)  # an odd size in all
            places, data = (len(data), len(data) + len(stream.getvalue()), *one.loop), data + own
        else:
            whole, first = np.round(one.values * (2**23 - 1)).astype(int), len(data) // 2
            places = first, first + len(whole), first + one.loop[0], first + one.loop[1]
            data, low = data + (whole >> 8).astype("<i2").tobytes(), low + (whole & 255).astype("u1").tobytes()
        tuning = one.rate, one.root, one.cents, 0, 17 if kind == "sf3" else 1
        headers += struct.pack("<20sIIIIIBbHH", b"wave", *places, *tuning)
    return _chunk(b"smpl", data, kind != "sf3") + _chunk(b"sm24", low) * (kind == "24"), headers + bytes(46)


def bank(*presets, kind="sf2"):
    """Or `sf3`, or `24` bits. No silence parts its samples, as in some real ones."""
    presets = presets or [preset()]
    samples = list(dict.fromkeys(one["sample"] for each in presets for one in each[3] if "sample" in one))
    headers, instruments, outer, inner = b"", b"", [], []
    for number, (program, in_bank, name, zones, added) in enumerate(presets):
        headers += struct.pack("<20sHHH12x", name.encode(), program, in_bank, len(outer))
        instruments += struct.pack("<20sH", name.encode(), len(inner))
        outer += [one if one.get("shared") else {**one, "instrument": one.get("instrument", number)} for one in added]
        inner += [{**one, "sample": samples.index(one["sample"])} if "sample" in one else one for one in zones]
    data, sample_headers = _samples(samples, kind)
    tables = [headers + struct.pack("<20sHHH12x", b"EOP", 0, 0, len(outer)), *_zones(outer)]
    tables += [instruments + struct.pack("<20sH", b"EOI", len(inner)), *_zones(inner), sample_headers]
    tables[3], tables[7] = tables[3] + bytes(4), tables[7] + bytes(4)
    names = b"phdr pbag pmod pgen inst ibag imod igen shdr".split()
    about = _chunk(b"ifil", struct.pack("<HH", 2 + (kind == "sf3"), 4 * (kind == "24") or 1)) + _chunk(b"INAM", b"T\0")
    lists = b"INFO" + about, b"sdta" + data, b"pdta" + b"".join(map(_chunk, names, tables))
    return _chunk(b"RIFF", b"sfbk" + b"".join(_chunk(b"LIST", one, kind != "sf3") for one in lists))


def two_programs():
    """Program 0 plays as written, 56 an octave up, and the drums an octave down."""
    return bank(
        preset(),
        preset(zone(coarse_tune=12), program=56, name="Bugle [b]"),
        preset(zone(coarse_tune=-12, key=69), bank=128, name="Kit"),
    )
