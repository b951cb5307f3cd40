import math

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.curves import decibels_to_gain
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q
from tuiseq.dsp.sections import Section, Sections

MOST_DB = 18


def _peak_parameters(name: str, which: str, hz: float) -> tuple[Number, ...]:
    return (
        Number(name, -MOST_DB, MOST_DB, 0, "dB", f"The height of the {which} peak"),
        Number(f"{name}_hz", 30, 16000, hz, "Hz", "Where it is", "log"),
        Number(f"{name}_q", 0.3, 12, 1, "", "How narrow it is", "log"),
    )


def _half_gain(values: Values, name: str) -> float:
    """Return the gain at half a band's decibels. Placing each band by that point makes a cut undo an equal boost."""
    return decibels_to_gain(float(values[name]) / 2)


def _peak(values: Values, name: str) -> Section:
    half = _half_gain(values, name)
    return Section(float(values[f"{name}_hz"]), float(values[f"{name}_q"]) * half, band=half * half - 1)


class Eq(Sections):
    name = "eq"
    summary = "Lifts or cuts the lows, the highs and two bands between"
    parameters = (
        Number("low", -MOST_DB, MOST_DB, 0, "dB", "The height of the low shelf"),
        Number("low_hz", 30, 1000, 120, "Hz", "The middle of its slope", "log"),
        *_peak_parameters("low_mid", "first", 400),
        *_peak_parameters("high_mid", "second", 2500),
        Number("high", -MOST_DB, MOST_DB, 0, "dB", "The height of the high shelf"),
        Number("high_hz", 1000, 16000, 6000, "Hz", "The middle of its slope", "log"),
    )

    @classmethod
    def sections(cls, values: Values) -> list[Section]:
        low, high = _half_gain(values, "low"), _half_gain(values, "high")
        return [
            Section(float(values["low_hz"]) / math.sqrt(low), BUTTERWORTH_Q, low=low * low - 1, band=low - 1),
            _peak(values, "low_mid"),
            _peak(values, "high_mid"),
            Section(float(values["high_hz"]) * math.sqrt(high), BUTTERWORTH_Q, band=high - 1, high=high * high - 1),
        ]
