"""Ring buffers that are read between samples, and read heads that change their distance without a click."""

import math

from tuiseq.dsp.blocks.curves import blend, ease
from tuiseq.dsp.jit.kernel import Record, Samples, fields, inline, single
from tuiseq.dsp.knobs import GLIDE_SECONDS

HEAD = fields("distance", "old_distance", "fading", whole=("position",))


def ring_frames(seconds: float, rate: int) -> int:
    """Return the size of a ring that holds this delay. It is a power of two, so that a mask wraps the position."""
    return 1 << math.ceil(math.log2(seconds * rate + 2))


@inline
def read(ring: Samples, position: int, distance: float) -> float:
    whole, mask = int(distance), len(ring) - 1
    return blend(ring[(position - whole) & mask], ring[(position - whole - 1) & mask], distance - whole)


@inline
def cubic(before: float, start: float, end: float, after: float, share: float) -> float:
    """Interpolate between the middle two of four samples with a Lagrange cubic, in 32 bits."""
    bend = (before + end) * single(0.5) - start
    twist = (after - before) * single(1 / 6) + (start - end) * single(0.5)
    return start + share * (end - start + (share - single(1)) * (bend + (share + single(1)) * twist))


@inline
def read_cubic(ring: Samples, position: int, distance: float) -> float:
    """Read a ring with cubic interpolation, since a linear one makes the highs flutter when the distance moves."""
    near, mask = position - int(distance), len(ring) - 1
    before, start = ring[(near + 1) & mask], ring[near & mask]
    return cubic(before, start, ring[(near - 1) & mask], ring[(near - 2) & mask], single(distance - int(distance)))


@inline
def write(ring: Samples, position: int, x: float) -> None:
    ring[position & (len(ring) - 1)] = x


@inline
def read_head(ring: Samples, position: int, head: Record, distance: float, rate: float) -> float:
    """Read at a distance. A new distance is crossfaded in: sliding there would bend the pitch wildly."""
    if head.fading <= 0:
        if distance == head.distance:
            return read(ring, position, distance)
        head.old_distance, head.distance = head.distance or distance, distance
        head.fading = 1.0
    head.fading -= 1 / (GLIDE_SECONDS * rate)
    return blend(read(ring, position, head.distance), read(ring, position, head.old_distance), ease(head.fading))
