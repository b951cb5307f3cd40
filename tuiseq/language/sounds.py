"""Says what a word of a score sounds like, in each voice and each scene that plays it."""

from collections.abc import Iterator, Mapping
from itertools import islice

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.levels import CHORDS, KEY, OCTAVE, PITCH_PARAMETERS
from tuiseq.catalog.musical import NO_CHORDS
from tuiseq.catalog.values import standing
from tuiseq.pattern.moving import Value, moving_among
from tuiseq.score import Score, Voice, pitch_name
from tuiseq.score.harmony import AS_WRITTEN, Harmony
from tuiseq.score.model import WHOLE_SET
from tuiseq.score.notes import in_range
from tuiseq.score.stretches import tuner_for
from tuiseq.theory.chords import NUMERAL, read_chord
from tuiseq.theory.drums import TITLES

_CONTROLS = (KEY, CHORDS, OCTAVE, *PITCH_PARAMETERS)  # all that decide a word's pitches
_MOST_PITCHES, _MOST_VALUES, _MOST_SOUNDS, _MOST_PLACES = 8, 8, 3, 16
_OTHER_CHORD = "bII"  # no key has it on its tonic


def sound_at(score: Score, offset: int, word: str) -> str:
    """The pitches that the word at an offset gives, before any note effect. It is empty if the word gives none."""
    sounds: dict[str, tuple[Voice, str]] = {}  # each with the first voice and scene that have it
    for voice, scene, version in islice(_places(score, offset), _MOST_PLACES):
        sounds.setdefault(_described(score, version, scene, offset, word), (voice, scene))
    parts, first = [], next(iter(sounds.values()), None)
    for sound, (voice, scene) in islice(sounds.items(), _MOST_SOUNDS):
        on_voice = f" on {voice.name}" if first and voice is not first[0] else ""
        parts.append(sound + on_voice + f" in {scene}" * bool(scene and len(sounds) > 1))
    return "; ".join(parts) + "; …" * (len(sounds) > _MOST_SOUNDS)


def _places(score: Score, offset: int) -> Iterator[tuple[Voice, str, Voice]]:
    """Each voice and scene in which a word may sound its own way, with the voice as it plays there."""
    for voice in score.voices:
        has_word: dict[int, bool] = {}  # by the identity of the music, which the sections without notes share
        for scene in (WHOLE_SET, *score.scenes):
            if scene and scene not in voice.sections and not score.set_lines[scene]:
                continue
            version = voice.sections[scene].voice if scene in voice.sections else voice
            if id(version.music) not in has_word:
                has_word[id(version.music)] = bool(version.music.pitches_of_word(offset, AS_WRITTEN))
            if has_word[id(version.music)]:
                yield voice, scene, version


def _described(score: Score, voice: Voice, scene: str, offset: int, word: str) -> str:
    """What a word sounds like in one scene: under each chord that changes it, or else at first."""
    of_set = {name: line.value for one in (WHOLE_SET, scene) for name, line in score.set_lines.get(one, {}).items()}
    written = {one.name: of_set.get(one.name, voice.lines.get(one.name, one.default)) for one in _CONTROLS}
    first = standing(written)

    def sound(**changed: Value) -> str:
        return _sound(score, voice, {**first, **changed}, offset, word)

    by_control = {
        name: {one: sound(**{name: one}) for one in islice(dict.fromkeys(value.extremes), _MOST_VALUES)}
        for name, value in moving_among(written).items()
    }
    movers = [name for name, sounds in by_control.items() if len({*sounds.values()}) > 1]
    if CHORDS.name in movers:
        movers.remove(CHORDS.name)
        text = ", ".join(f"{one} under {chord}" for chord, one in by_control[CHORDS.name].items())
    elif written[CHORDS.name] == NO_CHORDS and sound(chords=_OTHER_CHORD) != sound():
        text = f"{sound()} while the set has no chords"  # another of its files may have them
    else:
        text = sound() + " at first" * bool(movers)
    return text + f", and moves with {' and '.join(movers)}" * bool(movers)


def _sound(score: Score, voice: Voice, controls: Mapping[str, Value], offset: int, word: str) -> str:
    """The names of a word's pitches while no control moves. A numeral has its chord's name before them."""
    harmony = Harmony(controls[KEY.name], controls[CHORDS.name], score.key, score.barring)
    pitches = voice.music.pitches_of_word(offset, tuner_for(score, voice, harmony, controls, voice.instrument))
    shift = 12 * int(controls[OCTAVE.name])
    moved = list(dict.fromkeys(in_range(pitch + shift) for pitch in pitches))[:_MOST_PITCHES]
    if plays_drums(voice.instrument):
        return " ".join(TITLES.get(pitch) or pitch_name(pitch) for pitch in moved)
    key = harmony.of(harmony.key, NO_CHORDS)[0] or score.key
    # A DJ score has a key for each passage, so the score's is not that of its numerals.
    if score.notation == "solfege" and NUMERAL.fullmatch(word) and (chord := read_chord(word, key)):
        return f"{chord.name} ({' '.join(map(key.spelled, moved))})"
    return " ".join(map(pitch_name, moved))
