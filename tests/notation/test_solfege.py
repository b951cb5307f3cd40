import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.scores import about, notes_of, pitches_of, places, read, written


def solfege(text):
    return read(text, "solfege")


@pytest.mark.parametrize(
    ("text", "pitches"),
    [
        ("do re mi fa sol la si ti Do", [60, 62, 64, 65, 67, 69, 71, 71, 72]),
        ("dó ré fá lá SOL", [60, 62, 65, 69, 79]),
        ("Escala: D\nfa fan fa fab do## sibb", [66, 65, 66, 64, 62, 69]),
        ("Key: Bb\nsi mi la", [70, 63, 69]),
        ("Escala: F#m\nfa do sol re", [66, 61, 68, 62]),
        ("Escala: Ré menor\nsi fa", [70, 65]),
        ("Escala: Cb\ndo fa", [59, 64]),
        ("fa\nEscala: G", [66]),
        ("octaveUp SOBEOITAVA do desceOitava do", [84, 72]),
        ("Instrumento: Violoncelo\ndo", [36]),
        ("Instrumento: Piano  Esquerdo % left hand\ndo", [36]),
        ("Escala: E\nInstrumento: Bateria\ndo re mi fa sol la si", [44, 45, 46, 47, 48, 42, 43]),
        ("Instrumento: bateria\nDo Re Mi Fa Sol La Si", [37, 38, 39, 40, 41, 35, 36]),
        ("|: do |: re :| :|: mi:|", [60, 62, 62, 60, 62, 62, 64, 64]),
    ],
)
def test_pitches(text, pitches):
    assert pitches_of(solfege(text)) == pitches


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("doo3/2 pausa/2 re/3", [(0, 3, 60), (3.5, 1 / 3, 62)]),
        ("maisRápido do slower slower re", [(0, 0.5, 60), (0.5, 2, 62)]),
        ("[do mi2]2 re", [(0, 2, 60), (0, 4, 64), (4, 1, 62)]),
        ("do-do | - do/2", [(0, 2.5, 60)]),
        ("[do mi] - [do sol]", [(0, 1, 64), (0, 2, 60), (1, 1, 67)]),
        ("(3 do rest [mi] re", [(0, 2 / 3, 60), (4 / 3, 2 / 3, 64), (2, 1, 62)]),
        ("do - |: do re :|", [(0, 2, 60), (2, 1, 62), (3, 1, 60), (4, 1, 62)]),
        ("slower do\nInstrumento: sine\nre", [(0, 1, 62), (0, 2, 60)]),
    ],
)
def test_times(text, notes):
    assert notes_of(solfege(f"Speed: 60\n{text}")) == about(*notes)


def test_headers():
    text = "TÍTULO: 100% Jazz: A\nComposer: Anon\nTempo: 6/8\nNota: 1/8\nVelocidade: 3/8=60\nJuntos: (1 2)\ndo\n"
    score = solfege(text + "Instrumento: organ:drawbars=800000000\nre").score
    assert (score.title, score.composer, score.meter, score.bpm) == ("100% Jazz: A", "Anon", (6, 8), 90)
    assert score.staves == ((0, 1),) and score.seconds == pytest.approx(1 / 3)
    assert [voice.instrument.spec for voice in score.voices] == ["piano", "organ:drawbars=800000000"]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("do xol", (1, 4), "did you mean 'sol'?"),
        ("maisRapdo", (1, 1), "did you mean 'maisRapido'?"),
        ("do re/0", (1, 4), "divided by 0"),
        ("Velocidad: 3\ndo", (1, 1), "did you mean 'Velocidade'?"),
        ("Tempo: 120\npausa", (1, 8), "Velocidade: 120"),
        ("Escala: H\ndo", (1, 9), "not a key"),
        ("Speed: 0\ndo", (1, 8), "above 0"),
        ("Key: C\nKey: D\ndo", (2, 6), "another value"),
        ("Instrumento: organ:attack=-1\ndo", (1, 14), "0.5 to 5000"),
        ("do [re mi", (1, 4), "never closed"),
        ("|: do", (1, 1), "never closed"),
        ("(3 do re", (1, 1), "fewer than three"),
        ("do - re", (1, 4), "same pitch"),
        ("do -", (1, 4), "no note"),
        ("Titulo: A", (1, 10), "no notes"),
        ("octaveUp " * 6 + "do", (1, 55), "too high"),
        ("do999999", (1, 1), "6 hours"),
        ("|: " * 21 + "do/99999" + " :|" * 21, (1, 130), "1,000,000 notes"),
        ("|: " * 201, (1, 601), "200 deep"),
    ],
)
def test_errors(text, place, words):
    reading = solfege(text)
    assert places(reading) == [place] and words in reading.describe()


def test_every_error_is_reported_and_a_wrong_instrument_only_warns():
    reading = solfege("Instrumento: Violno\nxx do [yy mi] - zz")
    assert places(reading) == [(2, 1), (2, 8), (2, 17)]
    assert places(reading, "warning") == [(1, 14)] and "'violino'" in reading.describe()


def test_a_repeated_note_keeps_its_place():
    reading = solfege("|: do [re mi]2 :|")
    assert [written(reading, note.span) for note in reading.score.voices[0].notes] == ["do", "re", "mi"] * 2


PHRASES = st.lists(st.sampled_from(["do", "Ree", "mib3/2", "pausa/3", "[fa la]2", "(3 si la sol"]), min_size=1).map(
    " ".join
)


@given(PHRASES)
def test_a_repeat_equals_writing_it_twice(phrase):
    assert notes_of(solfege(f"|: {phrase} :|")) == notes_of(solfege(f"{phrase} {phrase}"))


@given(PHRASES)
def test_slower_equals_half_the_speed(phrase):
    assert notes_of(solfege(f"slower {phrase}")) == notes_of(solfege(f"Speed: 60\n{phrase}"))
