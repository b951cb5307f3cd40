import math

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.curves import ease
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q
from tuiseq.dsp.sections import Section, Sections

LOW_PASS_HZ, HIGH_PASS_HZ = (20000, 60), (20, 10000)  # from the middle of the knob to its end
HIGHEST_Q = 6
FADE_IN = 0.08  # the share of the knob's travel over which the filter fades in
RESONANCE_IN = 0.25  # the peak comes later, or it would lift the rumble and the hiss at the edges of hearing


def _side(travel: float, span: tuple[float, float], resonance: float) -> tuple[float, float, float]:
    """Return one filter's cutoff, its q, and how much of its stop band is removed, at this travel of the knob."""
    hz = span[0] * math.pow(span[1] / span[0], max(travel, 0))
    q = BUTTERWORTH_Q * math.pow(HIGHEST_Q / BUTTERWORTH_Q, resonance * ease(travel / RESONANCE_IN))
    return hz, q, ease(travel / FADE_IN)


class Sweep(Sections):
    name = "sweep"
    summary = "A DJ's filter: one knob, from low-pass through off to high-pass"
    parameters = (
        Number("position", -100, 100, 0, "%", "Under 0 takes away the highs, and over 0 the lows"),
        Number("resonance", 0, 100, 30, "%", "The height of the peak at the cutoff"),
    )

    @classmethod
    def sections(cls, values: Values) -> list[Section]:
        position, resonance = float(values["position"]) / 100, float(values["resonance"]) / 100
        hz, q, share = _side(-position, LOW_PASS_HZ, resonance)
        low_pass = Section(hz, q, band=-share, high=-share)
        hz, q, share = _side(position, HIGH_PASS_HZ, resonance)
        return [low_pass, Section(hz, q, low=-share, band=-share)]
