"""Changes the notes and clips that are under way, when what a file plays changes in the middle of them.

Each function stops what must stop, and returns the notes to start.
"""

from collections.abc import Iterable, Mapping

from tuiseq.engine.channel import Channel
from tuiseq.engine.loop_player import DueNote, LoopPlayer
from tuiseq.engine.polyphony import MAX_VOICES


def swap_long_notes(
    tracks: Mapping[str, Channel], now: int, before: list[DueNote], after: list[DueNote], beat: float
) -> list[DueNote]:
    """Swaps the held notes that last beyond a `beat`, so that a keystroke is heard before the next note."""
    old = {(note.track, note.pitch) for note in before if note.frames > beat and not note.playback}
    new = {(note.track, note.pitch): note for note in after if note.frames > beat and not note.playback}
    for track, pitch in old - new.keys():
        if (instrument := tracks[track].source.instrument) and instrument.resumes_notes:
            instrument.let_go(now, pitch)
    return [note for played, note in new.items() if played not in old]


def swap_clips(
    tracks: Mapping[str, Channel], now: int, frame: int, old: LoopPlayer, new: LoopPlayer | None
) -> list[DueNote]:
    """Replaces the old version's clips with the new one's, since a save cannot wait minutes for their ends.

    `frame` is the sequencer's count of the moment that the channels call `now`.
    """
    if not old.loop.playbacks and not (new and new.loop.playbacks):
        return []
    for lane in old.loop.lanes:
        tracks[lane.track].source.clips.stop(now, spare_tails=True)
        tracks[lane.track].source.stop_samples(now, spare_tails=True)
    return [note for note in new.under_way(frame, MAX_VOICES) if note.playback] if new else []


def follow_tempo(tracks: Mapping[str, Channel], now: int, frame: int, players: Iterable[LoopPlayer]) -> list[DueNote]:
    """Starts stretched audio again where its beat has got to, after a step of a moving tempo. So it keeps its pitch."""
    with_any = (one for one in players if any(playback.by_tempo for playback in one.loop.playbacks))
    notes = [
        note
        for one in with_any
        for note in one.under_way(frame, MAX_VOICES)
        if note.playback and note.playback.by_tempo
    ]
    for note in notes:
        tracks[note.track].source.clips.stop_following(now)
    return notes
