"""A bank's presets, and the zones that each is made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.general_midi import DRUM_BANK
from tuiseq.disk.errors import reason
from tuiseq.disk.reading import require_regular, stamp
from tuiseq.disk.soundfont.chunks import BankError, Chunks, Damage, read_chunks
from tuiseq.disk.windows_opening import open_shared
from tuiseq.wording import printable, quote

INSTRUMENT, KEYS, VELOCITIES, SAMPLE = 41, 43, 44, 53  # generators
MOST_ZONES = 8192  # in one preset
_MOST_PAIRS = 1 << 16  # the pairs of a preset zone and an instrument zone that are examined
_MOST_ROWS = 64  # the generators that are read for one zone, and likewise the modulators
_IN_ROM, _COMPRESSED = 0x8000, 0x10
_RATES = range(100, 768_001)


class BankPreset(NamedTuple):
    bank: int
    program: int
    name: str
    zones: range


class SampleHeader(NamedTuple):
    name: bytes
    start: int  # frames or, if it is compressed, bytes
    end: int
    loop_start: int  # frames, from the start of all samples or, if it is compressed, from its own start
    loop_end: int
    rate: int
    root: int
    cents: int
    kind: int

    @property
    def is_compressed(self) -> bool:
        return bool(self.kind & _COMPRESSED)

    @property
    def title(self) -> str:
        return f"the sample {quote(_text(self.name))}"


class ZoneSettings(NamedTuple):
    """A zone's generators and modulators, merged over those of its global zone."""

    generators: dict[int, int]
    modulators: dict[tuple[int, int, int], int]  # amounts, by source, target and second source

    def range_of(self, generator: int) -> range:
        both = self.generators.get(generator, 0x7F00)
        return range(both & 0xFF, (both >> 8 & 0xFF) + 1)


class SampleLayer(NamedTuple):
    """A zone of an instrument, within a zone of a preset."""

    keys: range
    velocities: range
    sample: SampleHeader
    own: ZoneSettings  # of the instrument's zone
    added: ZoneSettings  # of the preset's zone, whose values add to those


@dataclass(eq=False)
class Bank:
    path: Path
    stamp: object
    chunks: Chunks = field(repr=False)
    presets: dict[tuple[int, int], BankPreset] = field(repr=False)  # by bank and program, in that order
    faults: dict[BankPreset, str] = field(default_factory=dict, repr=False)  # why a preset cannot play
    skipped: dict[BankPreset, Damage] = field(default_factory=dict, repr=False)  # why a preset first lost a zone
    _layers: dict[BankPreset, list[SampleLayer]] = field(default_factory=dict, repr=False)

    def preset_for(self, bank: int, program: int) -> BankPreset:
        """The preset with these numbers, or else its General MIDI version, or else the first kit or melodic preset."""
        plain = (DRUM_BANK, 0) if bank == DRUM_BANK else (0, program)
        if found := self.presets.get((bank, program)) or self.presets.get(plain):
            return found
        return min(self.presets.values(), key=lambda one: (one.bank == DRUM_BANK) != (bank == DRUM_BANK))

    def layers(self, preset: BankPreset) -> list[SampleLayer]:
        """The undamaged layers of a preset. If there are none, `faults` says why."""
        if preset not in self._layers:
            try:
                self._layers[preset] = self._all_layers(preset)
            except BankError as error:
                self._layers[preset], self.faults[preset] = [], str(error)
        return self._layers[preset]

    @contextmanager
    def skipping_damage(self, preset: BankPreset) -> Iterator[None]:
        """Damage that is met inside this block costs the preset only the zone at hand."""
        try:
            yield
        except Damage as damage:
            self.skipped.setdefault(preset, damage.with_traceback(None))

    def _all_layers(self, preset: BankPreset) -> list[SampleLayer]:
        instruments, layers, pairs = self.chunks.tables["inst"], list[SampleLayer](), 0
        inner: dict[int, list[tuple[int, ZoneSettings]]] = {}
        for number, added in self._zones("p", preset.zones, INSTRUMENT):
            if number >= len(instruments) - 1:
                self.skipped.setdefault(preset, Damage(f"{quote(preset.name)} names an instrument that is not there"))
                continue
            zones = range(instruments[number][1], instruments[number + 1][1])
            if (pairs := pairs + len(zones)) > _MOST_PAIRS:
                break
            if number not in inner:
                inner[number] = list(self._zones("i", zones, SAMPLE))
            for sample, own in inner[number]:
                keys, velocities = (_overlap(own.range_of(one), added.range_of(one)) for one in (KEYS, VELOCITIES))
                with self.skipping_damage(preset):
                    if keys and velocities and (header := self._sample(sample, preset)):
                        layers.append(SampleLayer(keys, velocities, header, own, added))
        if pairs > _MOST_PAIRS or len(layers) > MOST_ZONES:
            raise BankError(f"{quote(preset.name)} has more than {MOST_ZONES:,} zones")
        if not layers and preset in self.skipped:
            raise self.skipped[preset]
        return layers

    def _zones(self, level: str, zones: range, last: int) -> Iterator[tuple[int, ZoneSettings]]:
        """Yields each zone with the instrument or sample that its `last` generator names. The global zone has none."""
        bags, generators, modulators = (self.chunks.tables[level + name] for name in ("bag", "gen", "mod"))
        if not zones.start <= zones.stop < len(bags) or len(zones) > MOST_ZONES:
            raise Damage("a list of zones leads outside its table")
        shared = ZoneSettings({}, {})
        for zone in zones:
            (first, first_modulator), (after, after_modulator) = bags[zone : zone + 2]
            if not first <= after <= len(generators) or not first_modulator <= after_modulator <= len(modulators):
                raise Damage(f"zone {zone} leads outside its table")
            rows = modulators[first_modulator : min(after_modulator, first_modulator + _MOST_ROWS)]
            own = ZoneSettings(
                shared.generators | dict(generators[first : min(after, first + _MOST_ROWS)]),
                shared.modulators | {(source, target, second): amount for source, target, amount, second, _ in rows},
            )
            if last in own.generators:
                yield own.generators[last] & 0xFFFF, own
            elif zone == zones.start:
                shared = own

    def _sample(self, number: int, preset: BankPreset) -> SampleHeader | None:
        headers = self.chunks.tables["shdr"]
        if number >= len(headers) - 1:
            raise Damage(f"{quote(preset.name)} names a sample that is not there")
        header = SampleHeader(*headers[number])
        if header.kind & _IN_ROM or header.start == header.end:
            return None
        if not header.start < header.end <= self.chunks.samples.size // (1 if header.is_compressed else 2):
            raise Damage(f"{header.title} lies outside its data")
        if header.rate not in _RATES:
            raise Damage(f"{header.title} has a rate of {header.rate:,} Hz")
        return header


def open_bank(path: Path) -> Bank:
    """Reads a bank's tables, but none of its samples. Raises `BankError`."""
    return _opened(path, stamp(path))


@lru_cache(32)
def _opened(path: Path, version: object) -> Bank:
    try:
        require_regular(path)
        with open(path, "rb", opener=open_shared) as file:
            chunks = read_chunks(file)
    except OSError as error:
        raise BankError(reason(error)) from error
    presets: dict[tuple[int, int], BankPreset] = {}
    for (name, program, bank, first), following in pairwise(chunks.tables["phdr"]):
        presets.setdefault((bank, program), BankPreset(bank, program, _text(name), range(first, following[3])))
    if not presets:
        raise Damage("it has no presets")
    return Bank(path, version, chunks, dict(sorted(presets.items())))


def _text(name: bytes) -> str:
    return printable(name.partition(b"\0")[0].decode("cp1252", "replace")).strip()


def _overlap(a: range, b: range) -> range:
    return range(max(a.start, b.start), min(a.stop, b.stop, 128))
