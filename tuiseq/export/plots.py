"""The piano roll and the waveform, as SVG."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.export.piece import Piece
from tuiseq.score import pitch_name
from tuiseq.theory.barring import Barring

WIDTH, HEIGHT = 1400, 700
LEFT, RIGHT, TOP, BOTTOM = 80, 1210, 60, 630  # of the plot; the legend stands to its right
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b52ab", "#555555")
MOST_IN_LEGEND = 24
_METRE_WIDTH = 30


class _Figure:
    def __init__(self, title: str, across: str, up: str) -> None:
        size = {"width": str(WIDTH), "height": str(HEIGHT), "font-family": "sans-serif", "font-size": "14"}
        self.root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", **size})
        self.add("rect", width=WIDTH, height=HEIGHT, fill="white")
        self.text(title, LEFT, 36, "start", font_size=22)
        self.text(across, (LEFT + RIGHT) / 2, HEIGHT - 20)
        self.text(up, 0, 0, transform=f"translate(24 {(TOP + BOTTOM) / 2}) rotate(-90)")

    def add(self, tag: str, **attributes: object) -> Element:
        written = {k.replace("_", "-"): f"{v:.2f}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
        return ElementTree.SubElement(self.root, tag, written)

    def text(self, text: str, x: float, y: float, anchor: str = "middle", **attributes: object) -> None:
        self.add("text", x=x, y=y, text_anchor=anchor, **attributes).text = text

    def tick_across(self, label: str, x: float) -> None:
        self.add("line", x1=x, x2=x, y1=TOP, y2=BOTTOM + 5, stroke="#ddd")
        self.text(label, x, BOTTOM + 22)

    def tick_up(self, label: str, y: float) -> None:
        self.add("line", x1=LEFT - 5, x2=RIGHT, y1=y, y2=y, stroke="#ddd")
        self.text(label, LEFT - 9, y + 5, "end")

    def legend(self, names: list[str]) -> None:
        for number, name in enumerate(names[:MOST_IN_LEGEND]):
            top = TOP + 24 * number
            self.add("rect", x=RIGHT + 16, y=top, width=14, height=14, fill=COLOURS[number % len(COLOURS)])
            self.text(name[:20], RIGHT + 38, top + 12, "start")

    def finish(self) -> str:
        self.add("rect", x=LEFT, y=TOP, width=RIGHT - LEFT, height=BOTTOM - TOP, fill="none", stroke="#555")
        return ElementTree.tostring(self.root, "unicode")


def roll(piece: Piece) -> str:
    meter = "" if piece.barring.changes else " of {}/{}".format(*piece.meter)
    figure = _Figure(piece.title, f"Time (bars{meter})", "Pitch")
    pitches = {tone.pitch for tone in piece.tones}
    margin = max(1, (13 - max(pitches) + min(pitches)) // 2)
    low, high = min(pitches) - margin, max(pitches) + margin
    first, last = -piece.before_pickup, piece.barring.next_line(piece.length)
    row, beat = (BOTTOM - TOP) / (high - low + 1), (RIGHT - LEFT) / float(last - first)
    zero = LEFT - float(first) * beat
    _bar_lines(figure, piece.barring, first, last)
    for pitch in range(low, high + 1):
        if pitch % 12 in ((0, 2, 4, 5, 7, 9, 11) if row > 16 else (0, 7)):
            figure.tick_up(pitch_name(pitch), TOP + (high - pitch + 0.5) * row)
    for number, line in enumerate(piece.lines):
        boxes = dict.fromkeys(
            f"M{zero + float(start) * beat:.1f} {TOP + (high - pitch) * row:.1f}"
            f"v{row:.1f}h{max(float(end - start) * beat - 1, 1):.1f}v{-row:.1f}z"
            for start, end, pitch, *_ in line.tones
        )
        figure.add("path", d="".join(boxes), fill=COLOURS[number % len(COLOURS)], fill_opacity=0.8)
    figure.legend([line.name for line in piece.lines])
    return figure.finish()


def _bar_lines(figure: _Figure, barring: Barring, first: Fraction, last: Fraction) -> None:
    """Draws as many bar lines as there is room for, with their printed numbers, and each metre if that changes."""

    def x_of(number: int) -> float:
        return LEFT + (RIGHT - LEFT) * float((barring.top_of(number) - first) / (last - first))

    bars = range(barring.number_at(first), barring.number_at(last))
    for number in bars[:: 2 ** max(0, math.ceil(math.log2(len(bars) / 24)))]:
        figure.tick_across(str(barring.printed(barring.top_of(number))), x_of(number))
    free = 0.0
    for meter, (number, *_) in groupby(bars if barring.changes else (), barring.meter_of):
        if x_of(number) >= free:
            figure.text("{}/{}".format(*meter), x_of(number), TOP - 6, "start", font_size=12)
            free = x_of(number) + _METRE_WIDTH


def wave(title: str, blocks: Iterable[Audio], frames: int, rate: int) -> str:
    """Draws the waveform from the peaks of each column of pixels. `frames` is about how many the blocks hold."""
    size, rest, extremes = max(frames // (RIGHT - LEFT), 16), np.zeros((2, 0), np.float32), []
    for block in blocks:
        rest = np.hstack([rest, block])
        whole = rest.shape[1] // size * size
        stretches, rest = rest[:, :whole].reshape(2, -1, size), rest[:, whole:]
        extremes.append([stretches.max(axis=2), stretches.min(axis=2)])
    highs, lows = np.concatenate([*extremes, np.zeros((2, 2, 1))], axis=2)
    figure, seconds = _Figure(title, "Time (s)", "Amplitude (full scale is 1)"), highs.shape[1] * size / rate
    step = min(m * 10.0**e for e in range(-4, 5) for m in (1, 2, 5) if m * 10.0**e >= seconds / 14)
    for tick in range(int(seconds / step) + 1):
        figure.tick_across(f"{tick * step:g}", LEFT + tick * step / seconds * (RIGHT - LEFT))
    xs, reach = np.linspace(LEFT, RIGHT, highs.shape[1]), (BOTTOM - TOP) / 4.4
    for side in range(2):
        middle = TOP + (BOTTOM - TOP) * (1 + 2 * side) / 4
        for level in (-1, -0.5, 0, 0.5, 1):
            figure.tick_up(f"{level:g}", middle - level * reach)
        outline = zip(np.r_[xs, xs[::-1]], middle - reach * np.r_[highs[side], lows[side, ::-1]], strict=True)
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in outline)
        figure.add("polygon", points=points, fill=COLOURS[side], stroke=COLOURS[side])
    figure.legend(["left", "right"])
    return figure.finish()
