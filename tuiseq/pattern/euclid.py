"""Euclidean rhythms, whose hits are spread as evenly as they can be."""


def euclidean(hits: int, steps: int, turn: int = 0) -> list[bool]:
    """Bjorklund's rhythm, delayed by `turn` steps. Negative `hits` swap the hits and the rests."""
    count = min(abs(hits), steps)
    front, back = [[True]] * count, [[False]] * (steps - count)
    while min(len(front), len(back)) > 1:
        pairs = min(len(front), len(back))
        front, back = [a + b for a, b in zip(front, back, strict=False)], front[pairs:] or back[pairs:]
    rhythm = [hit != (hits < 0) for group in front + back for hit in group]
    return [rhythm[(step - turn) % steps] for step in range(steps)]
