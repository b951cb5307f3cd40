"""Changes the notes and clips that are under way, when what a file plays changes in the middle of them.

Each function stops what must stop, and returns the cues to start.
"""

from collections.abc import Iterable, Mapping

from tuiseq.engine.channel import Channel
from tuiseq.engine.loop_player import Cue, LoopPlayer
from tuiseq.engine.polyphony import MAX_VOICES


def swap_long_notes(
    tracks: Mapping[str, Channel], now: int, before: list[Cue], after: list[Cue], beat: float
) -> list[Cue]:
    """Swaps the held notes that last beyond a `beat`, so that a keystroke is heard before the next note."""
    old = {(cue.track, cue.pitch) for cue in before if cue.frames > beat and not cue.playback}
    new = {(cue.track, cue.pitch): cue for cue in after if cue.frames > beat and not cue.playback}
    for track, pitch in old - new.keys():
        if (instrument := tracks[track].source.instrument) and instrument.resumes_notes:
            instrument.let_go(now, pitch)
    return [cue for note, cue in new.items() if note not in old]


def swap_clips(
    tracks: Mapping[str, Channel], now: int, frame: int, old: LoopPlayer, new: LoopPlayer | None
) -> list[Cue]:
    """Replaces the old version's clips with the new one's, since a save cannot wait minutes for their ends.

    `frame` is the sequencer's count of the moment that the channels call `now`.
    """
    if not old.loop.playbacks and not (new and new.loop.playbacks):
        return []
    for lane in old.loop.lanes:
        tracks[lane.track].source.clips.stop(now, spare_tails=True)
        tracks[lane.track].source.stop_samples(now, spare_tails=True)
    return [cue for cue in new.under_way(frame, MAX_VOICES) if cue.playback] if new else []


def follow_tempo(tracks: Mapping[str, Channel], now: int, frame: int, players: Iterable[LoopPlayer]) -> list[Cue]:
    """Starts stretched audio again where its beat has got to, after a step of a moving tempo. So it keeps its pitch."""
    with_any = (one for one in players if any(playback.by_tempo for playback in one.loop.playbacks))
    cues = [
        cue for one in with_any for cue in one.under_way(frame, MAX_VOICES) if cue.playback and cue.playback.by_tempo
    ]
    for cue in cues:
        tracks[cue.track].source.clips.stop_following(now)
    return cues
