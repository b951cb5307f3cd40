"""Turns a layer's generators and modulators into a zone that can be played."""

from tuiseq.disk.soundfont.bank import SampleLayer
from tuiseq.dsp.soundfont.zones import GENERATORS, LOOPS, LOOPS_WHILE_HELD, NO_LOOP, Modulator, Placing, Zone, packed

_START, _END, _LOOP_START, _LOOP_END = (0, 4), (1, 12), (2, 45), (3, 50)  # generators: fine and coarse offsets
_KEY, _VELOCITY, _MODE, _EXCLUSIVE, _ROOT = 46, 47, 54, 57, 58
_ATTENUATION_SCALE = 0.4  # the share that the EMU sound cards apply, for which banks are voiced
_TARGETS = {generator.number: place for place, generator in enumerate(GENERATORS.values())}
# Two default modulators. The first is covered by tuiseq's own velocity curve, and the second is not played.
_VELOCITY_TO_LEVEL, _USUAL_AMOUNT = (0x0502, GENERATORS["attenuation"].number, 0), 960
_VELOCITY_TO_CUTOFF = (0x0102, GENERATORS["cutoff"].number, 0x0C02)
_FROM_VELOCITY, _FROM_BREATH, _FALLS = 0x02, 0x82, 0x100  # of a modulator's source: its low byte, and its direction
_SHORTEST_LOOP = 2
_MOST_MODULATORS = 32  # each is worked out in the callback


def zone_of(layer: SampleLayer, frames: range) -> Zone:
    """The playable zone for a layer whose sample was loaded at `frames`."""
    own, added, values = layer.own.generators, layer.added.generators, {}
    for name, (number, low, high, default) in GENERATORS.items():
        value = own.get(number, default) + added.get(number, 0)
        values[name] = min(max(value * (_ATTENUATION_SCALE if name == "attenuation" else 1), low), high)
    velocity = min(own.get(_VELOCITY, -1), 127)
    return Zone(layer.keys, layer.velocities, _placing(layer, frames), packed(values), _modulators(layer), velocity)


def _placing(layer: SampleLayer, frames: range) -> Placing:
    own, sample = layer.own.generators, layer.sample

    def placed(frame: int, offsets: tuple[int, int]) -> int:
        moved = frames.start + frame + own.get(offsets[0], 0) + 32768 * own.get(offsets[1], 0)
        return min(max(moved, frames.start), frames.stop)

    origin = 0 if sample.is_compressed else sample.start
    first, last = sorted((placed(0, _START), placed(len(frames), _END)))
    loop = sorted((placed(sample.loop_start - origin, _LOOP_START), placed(sample.loop_end - origin, _LOOP_END)))
    if loop[0] == loop[1] == frames.start:  # loop points that were never set
        loop = [first, last]
    mode = own.get(_MODE, NO_LOOP) & 3
    mode = mode if mode in (LOOPS, LOOPS_WHILE_HELD) and loop[1] - loop[0] >= _SHORTEST_LOOP else NO_LOOP
    root = next(key for key in (own.get(_ROOT, -1), sample.root, 60) if 0 <= key < 128)
    tuning = sample.rate, 100 * root - sample.cents, min(own.get(_KEY, -1), 127)
    return Placing(first, last, loop[0], loop[1], mode, *tuning, own.get(_EXCLUSIVE, 0))


def _modulators(layer: SampleLayer) -> tuple[Modulator, ...]:
    amounts = dict(layer.own.modulators)
    if _VELOCITY_TO_LEVEL in amounts:
        amounts[_VELOCITY_TO_LEVEL] -= _USUAL_AMOUNT
    for key, amount in layer.added.modulators.items():
        amounts[key] = amounts.get(key, 0) + amount
    amounts.pop(_VELOCITY_TO_CUTOFF, None)
    modulators = tuple(
        Modulator(source, second, _TARGETS[target], amount)
        for (source, target, second), amount in amounts.items()
        if amount and source & 0xFF and target in _TARGETS
    )[:_MOST_MODULATORS]
    return tuple(map(_blown_by_velocity, modulators)) if any(map(_needs_breath, modulators)) else modulators


def _needs_breath(modulator: Modulator) -> bool:
    """Whether a modulator keeps its zone quiet until the breath controller, CC2, rises."""
    source, _, target, amount = modulator
    is_level = source & 0xFF == _FROM_BREATH and target == _TARGETS[GENERATORS["attenuation"].number]
    return is_level and bool(source & _FALLS) == (amount > 0)


def _blown_by_velocity(modulator: Modulator) -> Modulator:
    """The modulator with velocity in place of breath. MuseScore sends a note's dynamic as both."""
    source, second = (one & ~0xFF | _FROM_VELOCITY if one & 0xFF == _FROM_BREATH else one for one in modulator[:2])
    return modulator._replace(source=source, second_source=second)
