"""Finds the sections whose names are most likely slips, since any name makes a scene and so none is an error."""

from collections.abc import Iterator, Mapping

from tuiseq.liveset.checks.advice import ANYWHERE, Advice, PlayingFile
from tuiseq.wording import folded, nearest, quote

_LEAST_LIKENESS = 0.75


def stray_sections(files: Mapping[str, PlayingFile], in_song: list[str]) -> Iterator[Advice]:
    """A warning for each section that the song does not play, and that is named almost as a scene that it does."""
    played = {folded(scene): scene for scene in in_song}
    for file, one in files.items() if played else ():
        for name in (name for name in one.score.scenes if name not in in_song):
            if hint := _hint(name, played):
                problem = f"the song does not play {quote(name)}"
                yield Advice(file, ANYWHERE, "warning", problem, hint, name)


def _hint(name: str, played: Mapping[str, str]) -> str:
    own = folded(name)
    if len(words := own.split()) > 1 and {*words} <= played.keys():
        return f"for several scenes, write {', '.join(name.split())}"
    meant = nearest(own, played, _LEAST_LIKENESS) or ""
    # `verse2`, `verseB` and `prechorus` are meant.
    is_meant = name[-1].isdigit() or (name[-1].isupper() and not name.isupper()) or len(own) - len(meant) > 1
    return f"did you mean {quote(played[meant])}?" if meant and (meant == own or not is_meant) else ""
