"""Writes a set in the format that the output's name asks for. Each format's library is loaded when it is needed."""

from dataclasses import dataclass
from pathlib import Path

from tuiseq.disk.outputs import Outputs
from tuiseq.disk.writing import refuse_to_overwrite
from tuiseq.export.from_set import piece_of
from tuiseq.export.piece import Piece, as_title
from tuiseq.export.tidying import tidied
from tuiseq.liveset.liveset import LiveSet
from tuiseq.notation import NOTATIONS

PICTURES = (".svg", ".png")
PDF = ".pdf"
NOTATION = (".abc", ".musicxml", ".xml")
SOLFEGE = NOTATIONS["solfege"]
SUFFIXES = (".mid", ".midi", *NOTATION, ".rtttl", *SOLFEGE, PDF, *PICTURES)
WAVE_RATE = 44100


@dataclass(frozen=True)
class Exported:
    paths: list[Path]
    warnings: list[str]


def check_name(output: Path, view: str | None = None, part: str | None = None) -> None:
    if (suffix := output.suffix.lower()) not in SUFFIXES:
        raise ValueError(f"the output's name must end in {', '.join(SUFFIXES)}")
    if view and suffix not in PICTURES and (view, suffix) != ("sheet", PDF):
        raise ValueError("--view is for .svg and .png")
    if part is not None and (suffix not in (*NOTATION, PDF, *PICTURES) or view not in (None, "sheet")):
        raise ValueError("--part is for sheet music: .pdf, .svg, .png, .musicxml and .abc")


def export(
    liveset: LiveSet, output: Path, view: str | None = None, bars: int | None = None, part: str | None = None
) -> Exported:
    """Writes the set to `output`. Later pages of sheet music get a number: `a.png`, `a-2.png`."""
    check_name(output, view, part)
    warnings: list[str] = []
    contents = encode(liveset, output.suffix.lower(), view, warnings, bars, part)
    paths = [output.with_stem(f"{output.stem}-{n + 1}") if n else output for n in range(len(contents))]
    for path in paths:
        refuse_to_overwrite(path, liveset.inputs)
    outputs = Outputs(output, warnings)
    for path, content in zip(paths, contents, strict=True):
        with outputs.replacing(path) as temporary:
            temporary.write_bytes(content)
    if liveset.paths.would_play(output):
        warnings.append(f"{output} is in a set's folder, so it will play with that set; move it to a subfolder")
    return Exported(paths, warnings)


def encode(
    liveset: LiveSet,
    suffix: str,
    view: str | None,
    warnings: list[str],
    bars: int | None = None,
    part: str | None = None,
) -> list[bytes]:
    liveset.refresh()
    liveset.require_no_errors()
    if view in ("roll", "wave"):
        from tuiseq.export import plots, printing

        plot = _plot(liveset, view, warnings, bars)
        return printing.plot_as_png(plot, plots.WIDTH) if suffix == ".png" else [plot.encode()]
    if suffix in (".mid", ".midi"):
        from tuiseq.export.midi import to_midi

        return [to_midi(piece_of(liveset, warnings, bars), warnings)]
    piece = _on_paper(liveset, warnings, bars)
    if suffix in SOLFEGE:
        from tuiseq.export.solfege.score import to_solfege

        return [to_solfege(piece, warnings)]
    if suffix == ".rtttl":
        from tuiseq.export.ring_tone import to_ring_tone

        return [to_ring_tone(piece, warnings)]
    if suffix in (PDF, *PICTURES):
        from tuiseq.export import printing
        from tuiseq.export.staff import sheet

        pages = sheet.to_pages(piece, warnings, part)
        return [page.encode() for page in pages] if suffix == ".svg" else printing.printed(pages, piece, suffix == PDF)
    if suffix == ".abc":
        from tuiseq.export.staff.abc import to_abc as write
    else:
        from tuiseq.export.staff.musicxml import to_musicxml as write
    return [write(piece, warnings, part)]


def _on_paper(liveset: LiveSet, warnings: list[str], bars: int | None) -> Piece:
    return tidied(piece_of(liveset, warnings, bars, on_paper=True), warnings)


def _plot(liveset: LiveSet, view: str, warnings: list[str], bars: int | None) -> str:
    from tuiseq.export import plots

    if view == "roll":
        return plots.roll(piece_of(liveset, warnings, bars))
    from tuiseq.export.rendering import Rendering, RenderLength

    rendering = Rendering(liveset, WAVE_RATE, RenderLength(bars=bars), raw=False)
    return plots.wave(as_title(liveset.title), rendering.blocks(), rendering.frames, WAVE_RATE)
