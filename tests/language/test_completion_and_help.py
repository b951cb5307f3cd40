from pathlib import Path

import pytest
import soundfile

from tests.language.cursor import at_cursor, rewritten
from tests.measure import sine
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.general_midi import NAMES
from tuiseq.language.document import Document
from tuiseq.notation.solfege.instruments import SINGERS
from tuiseq.theory.drums import DRUMS
from tuiseq.theory.keys import SCALES


@pytest.fixture(autouse=True)
def samples(write):
    for name in (
        "rain.wav",
        "loops/it's é.wav",
        "wave/instruments/woody_a3.wav",
        "deleted/old.wav",
        "samples/Zip Zap.wav",
    ):
        soundfile.write(write(name, ""), sine(440, 0.01), 44100)


def offered(marked, notation="solfege", asked=True):
    document, at = at_cursor(marked, notation)
    return [word.text for word in document.completions(at, asked)[1]]


@pytest.mark.parametrize(
    ("notation", "marked", "completed"),
    [
        ("solfege", "Instr¦", "Instrument: "),
        ("solfege", 'Instrument: sampler\n"bd zi¦"', 'Instrument: sampler\n"bd zip_zap"'),
        ("solfege", "Instrument: sampler\nfile: ra¦", "Instrument: sampler\nfile: rain.wav"),
        ("dj", "instrument(name:sampler file:'ra¦' a)", "instrument(name:sampler file:'rain.wav' a)"),
        ("solfege", "Instrument: plu¦", "Instrument: pluck"),
        ("solfege", "Instrumento: violino\ndo\nefe¦", "Instrumento: violino\ndo\nEfeito: "),
        ("solfege", "Effect: twin-¦ % wide", "Effect: twin-delay % wide"),
        ("solfege", "Effect: lo¦ass", "Effect: lowpass"),
        ("solfege", "Effect: delay:wet=sine(1,2,3),feed¦", "Effect: delay:wet=sine(1,2,3),feedback="),
        ("solfege", "Effect: arp:mode=upd¦", "Effect: arp:mode=updown"),
        ("solfege", "Effect: lowpass\ndo re\ncut¦", "Effect: lowpass\ndo re\ncutoff: "),
        ("solfege", "Effect: lowpass\ncut¦: 300", "Effect: lowpass\ncutoff: 300"),
        ("solfege", "Effect: lowpass\ncutoff: si¦", "Effect: lowpass\ncutoff: sine("),
        ("solfege", 'Effect: rotary\nspeed: "<slow fa¦>"', 'Effect: rotary\nspeed: "<slow fast>"'),
        ("solfege", "Key: D harmonic mi¦", "Key: D harmonic minor"),
        ("solfege", '"bd*4,\n ~ sna¦"', '"bd*4,\n ~ snare"'),
        ("solfege", "do octaveU¦", "do octaveUp"),
        ("dj", "[stre¦]", "[stretch(]"),
        ("dj", "etirer(fac¦", "etirer(facteur:"),
        ("dj", "instrument(name:plu¦ [a])", "instrument(name:pluck [a])"),
        ("dj", "instrument(name:woo¦ [a])", "instrument(name:woody [a])"),
        ("dj", "instrument(name:organ draw¦ [a])", "instrument(name:organ drawbars: [a])"),
        ("dj", "instrument(name:'organ:perc¦' [a])", "instrument(name:'organ:percussion=' [a])"),
        ("dj", "twin_delay(left_time:sine(1 2 3) right_t¦", "twin_delay(left_time:sine(1 2 3) right_time:"),
        ("dj", "arp(mode:do¦ [a])", "arp(mode:down [a])"),
        ("dj", "key(name:'D dor¦' [a])", "key(name:'D dorian' [a])"),
        ("dj", 'pattern("bd cow¦")', 'pattern("bd cowbell")'),
        ("dj", "wave('ra¦')", "wave('rain.wav')"),
        ("dj", "wave('loo¦')", "wave('loops/it\\'s é.wav')"),
        ("dj", "wave(¦)", "wave('rain.wav')"),
        ("dj", "local Riff = [a] in [Rif¦] end", "local Riff = [a] in [Riff] end"),
        ("dj", "{Fla¦", "{Flatten "),
        ("rtttl", "a:d=4,o¦:c", "a:d=4,o=:c"),
    ],
)
def test_the_first_completion(notation, marked, completed):
    document, at = at_cursor(marked, notation)
    span, (word, *_) = document.completions(at)
    assert rewritten(document, span, word.text + word.ending) == completed


@pytest.mark.parametrize(
    ("marked", "declared"),
    [
        ("Instrument: ¦", dict.fromkeys([*INSTRUMENTS.by_name, *SINGERS, *NAMES])),
        ("Effect: ¦", ALL_EFFECTS.by_name),
        ("Key: C ¦", SCALES),
        ('Instrument: drums\n"¦"', DRUMS),
    ],
)
def test_all_that_is_declared_is_offered(marked, declared):
    assert offered(marked) == list(declared)


@pytest.mark.parametrize(
    ("marked", "first"),
    [
        ("do [Me¦", "Meter"),
        ("pausa [Velo¦] do", "Velocidade"),
        ("do ferm¦", "fermata"),
        ("pausa susp¦", "suspensão"),
    ],
)
def test_changes_and_marks_are_offered(marked, first):
    assert offered(marked)[0] == first


@pytest.mark.parametrize(("notation", "form"), [("solfege", "do\nEffect: {}:{}"), ("dj", "{}({} [a])")])
def test_every_choice_that_is_offered_reads(notation, form):
    tried = 0
    for name, effect in ALL_EFFECTS.by_name.items():
        for parameter in (one for one in effect.parameters if hasattr(one, "options")):
            label, sign = (name.replace("-", "_"), ":") if notation == "dj" else (name, "=")
            document, at = at_cursor(form.format(label, f"{parameter.name}{sign}¦"), notation)
            span, words = document.completions(at)
            choices = [word.text for word in words if word.kind == "choice"]
            assert [choice.strip("'") for choice in choices] == list(parameter.options)
            for choice in choices[:20]:
                text, tried = rewritten(document, span, choice), tried + 1
                assert not Document(Path("score"), text.split("\n"), notation).check().errors, text
    assert tried > 200


@pytest.mark.parametrize(
    ("notation", "marked"),
    [
        *(("solfege", one) for one in ("do re¦", "la¦", "p¦", "do ¦", '"c¦"', "% Ins¦", "Title: the ki¦", "name: sa¦")),
        *(("solfege", one) for one in ("Instrument: saw¦", "Instrument: saw ¦", "Effect: Lowpass¦", "Key: A minor¦")),
        *(("dj", one) for one in ("[a b c¦]", "local X = a in¦", "/* stre¦ */", "% stre¦", "[¦]")),
        ("rtttl", "a:d=4:c,d¦"),
    ],
)
def test_nothing_pops_up_over_what_is_right_already(notation, marked):
    assert offered(marked, notation, asked=False) == []


def test_what_does_not_fit_is_not_offered():
    assert "cutoff" not in offered("Instrument: saw\nEffect: lowpass\nInstrument: sine\n¦")
    assert "bd" not in offered('Instrument: saw\n"¦"')
    assert "deleted/old.wav" not in offered("wave('¦')", "dj")


@pytest.mark.parametrize(
    ("notation", "marked", "name", "part"),
    [
        ("solfege", "do\nEffect: rev¦erb", "reverb", ALL_EFFECTS["reverb"].summary),
        ("solfege", "do\nEffect: lowpass\ncut¦off: 300", "cutoff", ALL_EFFECTS["lowpass"].parameter("cutoff").allowed),
        ("solfege", "do\nEffect: delay\ntime: 3¦00", "time", " ms"),
        ("solfege", "do\ngain: sine(-6 0 4¦)", "", "sine(low high bars)"),
        ("solfege", "Velo¦cidade: 90\ndo", "Velocidade", "a minute"),
        ("solfege", "Key: D\nf¦a", "fa", "Plays F#4"),
        ("solfege", 'Key: Am\n"0 ¦2"\noctave: -2', "2", "Plays C3"),
        ("solfege", '"A¦m"', "Am", "Plays A3 C4 E4"),
        ("solfege", "Instrument: drums\nS¦i", "Si", "Plays Kick"),
        ("solfege", '"bd o¦h"', "oh", "Open hat"),
        ("solfege", '"bd hh¦? sd"', "hh", "Closed hat"),
        ("solfege", '"bd hh?¦ sd"', "", "drops half"),
        ("dj", "str¦etch(factor:2.0 [a])", "stretch", "stretch(factor:… …)"),
        ("dj", "local R = [a b] in ¦R end", "R", "[a b]"),
        ("dj", "transpose(semitones:2 [¦a#3])", "a#3", "Plays C4"),
        ("rtttl", "a:d=4,o=5,b=¦120:c", "", "Beats a minute"),
        ("rtttl", "a:d=4,o=5,b=120:8¦c#", "8c#", "Plays C#5"),
    ],
)
def test_help(notation, marked, name, part):
    document, at = at_cursor(marked, notation)
    assert not document.check().errors
    assert document.help(at)[1] == name and part in document.help(at)[2]
