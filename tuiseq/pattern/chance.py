"""Random numbers that are a function of time, so that any bar can be worked out alone, always with one result.

People keep the seeds that they like, so these numbers must stay the same in every release.
"""

from hashlib import blake2b

from tuiseq.wording import shown

SEEDS = range(10**9)
_MASK = (1 << 64) - 1


def seed_for(*names: object) -> int:
    """A seed for `roll` that is independent of the seed of any other names."""
    return int.from_bytes(blake2b(repr(names).encode(), digest_size=8).digest())


def roll(seed: int, operator: int, ticks: int, ticks_per_bar: int) -> float:
    """A random number from 0 up to 1 for one operator at one time, by SplitMix64."""
    x = (seed + operator * 0xD1B54A32D192ED03 + (ticks << 24) // ticks_per_bar * 0x9E3779B97F4A7C15) & _MASK
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & _MASK
    return ((x ^ x >> 31) >> 11) / (1 << 53)


def check_seed(seed: object) -> int:
    if type(seed) is not int or seed not in SEEDS:
        raise ValueError(f"the seed must be a whole number from 0 to {SEEDS[-1]}, not {shown(seed)}")
    return seed
