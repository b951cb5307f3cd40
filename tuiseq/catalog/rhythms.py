"""A parameter that is a pattern of hits."""

import re
from dataclasses import dataclass
from functools import lru_cache

from tuiseq.catalog.parameters import Label, Value
from tuiseq.pattern.measures import most_hits
from tuiseq.pattern.reader import Pattern, read_pattern
from tuiseq.wording import HintedError, shown

_LONGEST_RHYTHM = 500  # characters


@dataclass(frozen=True)
class Rhythm(Label):
    """A pattern of `x` and rests. Its steps are hits for an effect to play, not values for the parameter to take."""

    @property
    def allowed(self) -> str:
        return "a pattern of x, or a grid such as x..x.X.."

    def check(self, value: object) -> Value:
        if not isinstance(value, str) or len(value) > _LONGEST_RHYTHM:
            raise HintedError(f"{self.name} must be {self.allowed}, of up to {_LONGEST_RHYTHM} characters")
        rhythm_of(value)
        return " ".join(value.split())

    def parse(self, text: str) -> Value:
        return self.check(text)


@lru_cache(256)
def rhythm_of(text: str) -> Pattern:
    is_grid = re.fullmatch(r"\s*(?=\S*[xX])(?:[^\W\d]|\.){2,}\s*", text)
    if is_grid and (slip := re.search(r"[^xX.\s]", text)):
        raise HintedError(f"a grid is made of x, X and dots, not {shown(slip[0])}", "", slip.span())
    pattern = read_pattern(f"x({text.strip()})" if is_grid else text)
    if pattern.layered:
        raise HintedError("a rhythm has one layer", "spaces part the steps", pattern.layered)
    if word := next((word for word in pattern.words if word.text not in ("x", "X")), None):
        raise HintedError(f"a rhythm is made of x, X and ~, not {shown(word.text)}", "", word.place)
    most_hits(pattern.top)
    return pattern
