"""The sends and the controls of single drums that can be offered at a place. Each notation spells their two words."""

from collections.abc import Iterable, Iterator

from tuiseq.catalog.routing import DRUM_PARAMETERS, SEND, drum_name, send_to
from tuiseq.language import words
from tuiseq.language.slots import Cursor
from tuiseq.language.words import Word
from tuiseq.notation.patches import OwnParameters
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.score.tokens import Token
from tuiseq.theory import drums
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import folded


def sends(cursor: Cursor, between: str, ending: str) -> list[Word]:
    buses = cursor.buses
    names = buses.reachable(cursor.scope.bus)
    return [Word(f"{SEND.name}{between}{bus}", "parameter", buses.described(send_to(bus)), ending) for bus in names]


def played(cursor: Cursor, music: Iterable[Token]) -> Iterator[str]:
    """The words among a voice's tokens that may name a drum or a sample. A kit's notes give their drums' names."""
    scope = cursor.scope
    if scope.drums or scope.instrument == SAMPLER:
        for word in dict.fromkeys(cursor.text[slice(*one.span)] for one in music if one.kind == "note"):
            yield next(iter(drums.names_of_drum(_drum_of_note(word))), word) if scope.drums else word


def of_drums(cursor: Cursor, names: Iterable[str], between: str, ending: str) -> list[Word]:
    """The controls of each of these drums or samples that the voice can play, under the name that is given first."""
    scope = cursor.scope
    if not (scope.drums or scope.instrument == SAMPLER):
        return []
    controls = OwnParameters((), scope.instrument or drums.INSTRUMENT)
    samples = {drum_name(word.text) for word in words.samples(cursor.folder)} if scope.instrument == SAMPLER else None
    spelled: dict[str, str] = {}
    for name in names:
        if samples is None or drum_name(name) in samples:
            spelled.setdefault(drum_name(name), folded(name))
    texts = (f"{drum}{between}{name}" for drum in spelled.values() for name in DRUM_PARAMETERS)
    return [Word(text, "parameter", words.described(one), ending) for text in texts if (one := controls.find(text))]


def _drum_of_note(word: str) -> int | None:
    """The General MIDI note that a number or a solfège note plays on a kit."""
    if (degree := DEGREES.get(folded(word))) is not None:
        return drums.BY_SOLFEGE[word[0].isupper()][degree]
    return drums.drum_called(drums.NUMBERED + word)
