"""Colours, completion, help and nudges for buses, sends, single drums and pitch."""

from itertools import pairwise
from pathlib import Path

import pytest
import soundfile

from tests.language import mixed
from tests.language.cursor import at_cursor, rewritten
from tests.measure import sine
from tuiseq.language import buses
from tuiseq.language.document import Document
from tuiseq.language.nudging import nudged

BUSES = "\nBus: beat\nEffect: compressor\nEffect: lowpass\nBus: drum-bus\noutput: beat"
KIT = 'Instrument: drums\n"kick hh"\n'
OF_A_DRUM = ("gain", "pan", "tune", "decay", "output")


def offered(marked, notation="solfege", asked=True):
    document, at = at_cursor(marked, notation)
    return [word.text for word in document.completions(at, asked)[1]]


def drums_with_lines(marked, notation="solfege"):
    lines = (text for text in offered(marked, notation) if text.endswith((" tune", "_tune")))
    return [text[: -len(" tune")] for text in lines]


@pytest.mark.parametrize(
    ("notation", "line", "colours"),
    [
        ("solfege", "Bus: 808-bus % c", {"Bus:": "name", "808-bus": "text", "% c": "comment"}),
        ("solfege", "send drum-bus: 30", {"send drum-bus:": "name", "30": "number"}),
        ("solfege", "hh output: beat", {"hh output:": "name", "beat": "text"}),
        ("dj", "instrument('send_a-b':3", {"instrument": "keyword", "(": "sign", "'send_a-b':": "rest", "3": "number"}),
    ],
)
def test_colours(notation, line, colours):
    found = Document(Path("score"), [line], notation).colours(0)
    assert {line[start:end]: colour for start, end, colour in found} == colours


@pytest.mark.parametrize(
    ("notation", "marked", "names"),
    [
        ("solfege", "do\nBus: ¦", "master reverb delay"),
        ("solfege", 'do\nsend fx: 5\noutput: "<a b>"\nsend delay: 5\nBus: a\nBus: ¦', "fx b master reverb delay"),
        ("solfege", '"bd"\nbd output: track\nBus: master\nBarramento: ¦', "reverb delay"),
        ("solfege", "do\noutput: beat\nBus: be¦", "beat"),
        ("solfege", f"do\noutput: ¦{BUSES}", "master beat drum-bus reverb delay"),
        ("solfege", f'riff = do\nriff\noutput: "<master ¦>"{BUSES}', "master beat drum-bus reverb delay"),
        ("solfege", f"{KIT}hh output: ¦{BUSES}", "track master beat drum-bus reverb delay"),
        ("solfege", f"do\nsend ¦{BUSES}", "beat drum-bus reverb delay"),
        ("solfege", f"do\nsend ¦: 30{BUSES}", "beat drum-bus reverb delay"),
        ("solfege", "do\nsend re¦", "reverb"),
        ("solfege", "Bus: a\nsend ¦\nBus: b\noutput: a\nBus: c", "c reverb delay"),  # b would make a circle
        ("solfege", "Bus: reverb\noutput: ¦", "master delay"),
        ("solfege", "Bus: master\nsend ¦", ""),
    ],
)
def test_the_buses_that_fit(notation, marked, names):
    assert offered(marked, notation) == names.split()


@pytest.mark.parametrize("marked", ["do\nsend ¦", "do\noutput: ¦", "do\nBus: ¦"])
def test_buses_pop_up_before_a_letter_is_typed(marked):
    assert "reverb" in offered(marked, asked=False)


@pytest.mark.parametrize("marked", [f"{KIT}hh¦", f"{KIT}hh ¦", f"{KIT}hh oh¦", "do\nre¦"])
def test_no_line_pops_up_over_plain_music(marked):
    assert offered(marked, asked=False) == []


@pytest.mark.parametrize(
    ("notation", "marked", "completed"),
    [
        ("solfege", "do\nsen¦", "send reverb: "),
        ("solfege", "do\nsend del¦", "send delay: "),
        ("solfege", "do\nsend del¦: 30", "send delay: 30"),
        ("solfege", "Bus: drum-bus\nInstrument: saw\nsend drum-b¦", "send drum-bus: "),
        ("solfege", "do\nou¦", "output: "),
        ("solfege", "do\npit¦", "pitch: "),
        ("solfege", "do\ngli¦", "glide: "),
        ("solfege", "do\nEffect: lowpass\nwhe¦", "when: "),
        ("solfege", "Instrumento: violino\nBar¦", "Barramento: "),
        ("solfege", f"{KIT}hh g¦", "hh gain: "),
        ("solfege", f"{KIT}cp tu¦", "cp tune: "),
        ("solfege", f"{KIT}hh de¦: 50", "hh decay: 50"),
        ("solfege", f"{KIT}kic¦", "kick"),
        ("solfege", "Bus: delay\nfeed¦", "feedback: "),
        ("solfege", "Bus: master\ninput_¦", "input_gain: "),
        ("dj", "instrument(name:saw send_r¦", "instrument(name:saw send_reverb:"),
        ("dj", "instrument(name:saw output:re¦", "instrument(name:saw output:reverb"),
        ("dj", 'instrument(name:saw output:"<master de¦>"', 'instrument(name:saw output:"<master delay>"'),
        ("dj", "instrument(name:drums cp_g¦", "instrument(name:drums cp_gain:"),
        ("dj", "instrument(name:drums hh_t¦:2 [hh])", "instrument(name:drums hh_tune:2 [hh])"),
    ],
)
def test_the_first_completion(notation, marked, completed):
    document, at = at_cursor(marked, notation)
    span, (word, *_) = document.completions(at)
    assert rewritten(document, span, word.text + word.ending).split("\n")[-1] == completed


def test_a_drum_has_five_lines():
    assert offered(f"{KIT}hh¦")[:6] == ["hh", *(f"hh {name}" for name in OF_A_DRUM)]


@pytest.mark.parametrize(
    ("notation", "marked", "drums"),
    [
        ("solfege", f'{KIT}¦\nSection: a\nbd cp % oh\nInstrument: drums\n"sd"', "kick hh cp"),
        ("solfege", 'top = "sd low"\nlow = rim\nspare = oh\nInstrument: drums\ntop4\n¦', "sd rim"),
        ("solfege", '"bd*4"\n¦', "bd"),
        ("solfege", 'Instrument: drums\nSi "42*40"\n¦', "bd hh"),
        ("solfege", 'Instrument: gm:bank=128\n"bd"\n¦', "bd"),
        ("solfege", 'Instrument: gm\n"36"\n¦', ""),
        ("solfege", 'Instrument: midi:channel=10\n"bd"\n¦', ""),
        ("solfege", 'Instrument: sampler\n"hit:1 x"\n¦', "hit"),
        ("solfege", f"{KIT}Bus: a\n¦", ""),
        ("dj", "[instrument(name:drums ¦ [bd stretch(factor:2 hh)]) instrument(name:drums [sd])]", "bd hh"),
        ("dj", 'local A = [cp B] B = pattern("oh") C = [rim] in instrument(name:drums ¦ A) end', "cp oh"),
        ("dj", "instrument(name:saw ¦ [c])", ""),
    ],
)
def test_the_drums_that_a_voice_plays_get_lines(write, notation, marked, drums):
    soundfile.write(write("samples/hit.wav", ""), sine(440, 0.01), 44100)
    assert drums_with_lines(marked, notation) == drums.split()


def test_a_bus_is_offered_only_what_it_takes():
    words = [word for word in offered("riff = do\nriff\nBus: beat\n¦") if word.islower()]
    assert words == ["gain", "pan", "mute", "output", "send reverb", "send delay"]


def test_the_master_is_offered_its_own_lines():
    assert [word for word in offered("Bus: master\n¦") if word.islower()] == [
        "gain",
        "input",
        "input_gain",
        "output_gain",
    ]


@pytest.mark.parametrize(("top", "has_them"), [("Bus: beat", False), ("Bus: master", True), ("Instrument: saw", True)])
def test_only_a_voice_and_the_master_are_offered_note_effects(top, has_them):
    assert {"arp", "lowpass"} & {*offered(f"{top}\nEffect: ¦")} == {"lowpass", *["arp"] * has_them}


class TestTheRestOfTheSet:
    @pytest.fixture(autouse=True)
    def others(self, write):
        write("fx.solfege", "Bus: drum-bus\nEffect: compressor\nwrong: 1")
        write("beat.dj", "instrument(name:drums send_wash:5 output:room [bd])")
        write("tuiseq.toml", 'version = 3\n[buses.room]\neffects = [{ type = "reverb" }]')

    def test_its_buses_are_offered(self):
        assert offered("do\nsend ¦") == ["drum-bus", "room", "reverb", "delay"]

    def test_what_it_feeds_and_lacks_is_offered_as_a_new_bus(self):
        assert offered("Bus: ¦") == ["wash", "master", "reverb", "delay"]

    def test_dj_gets_quotes_where_it_needs_them(self):
        assert offered("instrument(name:saw output:dr¦", "dj") == ["'drum-bus'"]
        assert offered("instrument(name:saw send_dr¦", "dj") == ["'send_drum-bus'"]

    def test_help_names_the_files(self):
        document, at = at_cursor("do\noutput: ro¦om")
        assert document.help(at)[2] == "A bus of tuiseq.toml, with reverb. Fed from this file, beat.dj"

    def test_the_saved_version_of_the_text_itself_does_not_count(self):
        document = Document(Path("fx.solfege"), ["do", "send "], "solfege")
        assert [word.text for word in document.completions(len(document.text))[1]] == ["room", "reverb", "delay"]

    def test_a_file_is_read_again_only_when_it_changes(self, write, monkeypatch):
        offered("do\nsend ¦")
        read, read_bytes = [], buses.read_bytes
        monkeypatch.setattr(buses, "read_bytes", lambda path: read.append(path.name) or read_bytes(path))
        write("fx.solfege", "Bus: other")
        assert offered("do\nsend ¦")[0] == "other"
        assert read == ["fx.solfege"]


@pytest.mark.parametrize(
    ("notation", "marked", "part"),
    [
        ("solfege", "do\nse¦nd reverb: 30", "goes to the bus reverb, after the fader"),
        ("solfege", "do\nsend reverb: 3¦0", "A ready-made bus, with a plate. Fed from this file"),
        ("solfege", "do\nsend no¦where: 30", "No file has a line  Bus: nowhere  yet"),
        ("solfege", f"do\noutput: be¦at{BUSES}", "A bus of this file, with compressor, lowpass"),
        ("solfege", "do\nout¦put: master", "The bus that it feeds"),
        ("solfege", "do\nBus: be¦at", "A bus of this file. Nothing feeds it"),
        ("solfege", "Bus: mas¦ter\nEffect: saturate", "where all tracks and buses end, with saturate"),
        ("solfege", "B¦us: beat", "Starts a channel without notes"),
        ("solfege", f"{KIT}hh ga¦in: -6", "The level of hh alone"),
        ("solfege", f"{KIT}snare tu¦ne: 2", "Semitones, for sd alone"),
        ("solfege", f"{KIT}hh output: tr¦ack", "stays with the rest of its voice"),
        ("solfege", '"bd hh"\nhh decay: 5¦0', "How long hh rings"),
        ("solfege", 'beat = "bd hh"\nbeat\nhh decay: 5¦0', "How long hh rings"),
        ("solfege", "do\npi¦tch: 2", "bends the notes that are sounding"),
        ("solfege", "Bus: beat\n¦", "no notes"),
        ("dj", "instrument(name:saw send_de¦lay:30 a)", "goes to the bus delay"),
        ("dj", "instrument(name:saw 'send_a¦-b':30 a)", "goes to the bus a-b"),
        ("dj", "instrument(name:drums hh_ga¦in:~6 [hh])", "The level of hh alone"),
        ("dj", "instrument(name:saw output:rev¦erb a)", "A ready-made bus"),
    ],
)
def test_help(notation, marked, part):
    document, at = at_cursor(marked, notation)
    assert part in document.help(at)[2]


@pytest.mark.parametrize(
    ("notation", "marked"), [("solfege", "Instrument: acid\nglide: ¦50"), ("dj", "instrument(name:acid glide:¦50")]
)
def test_the_glide_of_acid_is_its_own(notation, marked):
    document, at = at_cursor(marked, notation)
    assert document.tokens.between(at, at)[-1].scope.panel == "acid"


@pytest.mark.parametrize(
    ("notation", "text", "value", "up", "down"),
    [
        ("solfege", "do\nsend reverb: {}", "30", "35", "25"),
        ("solfege", 'do\nsend delay: "0 {}"', "100", "100", "95"),
        ("solfege", KIT + "hh gain: {}", "0", "1", "-1"),
        ("solfege", '"hh"\nhh decay: {}', "50", "55", "45"),
        ("solfege", "do\npitch: {}", "0", "0.5", "-0.5"),
        ("solfege", "do\nglide: {}", "80", "100", "60"),
        ("solfege", "do\nEffect: lowpass\nwhen: {}", "on", "on", "off"),
        ("solfege", "do\noutput: {}" + BUSES, "beat", "drum-bus", "master"),
        ("solfege", 'do\noutput: "<master {}>"' + BUSES, "drum-bus", "reverb", "beat"),
        ("solfege", KIT + "hh output: {}", "master", "reverb", "track"),
        ("solfege", "Bus: delay\nfeedback: {}", "50", "52", "48"),
        ("dj", "instrument(name:saw send_delay:{} a)", "30", "35", "25"),
        ("dj", "instrument(name:drums hh_decay:{} [hh])", "50", "55", "45"),
        ("dj", "instrument(name:drums hh_tune:{} [hh])", "0", "1", "~1"),
        ("dj", "instrument(name:saw output:{} a)", "reverb", "delay", "master"),
    ],
)
def test_nudging(notation, text, value, up, down):
    document, at = at_cursor(text.format(f"¦{value}"), notation)
    assert [rewritten(document, *nudged(document, at, by)) for by in (1, -1)] == [text.format(up), text.format(down)]


@pytest.mark.parametrize("marked", ["Bus: fx¦1", "Bus: rev¦erb"])
def test_the_name_of_a_bus_is_not_nudged(marked):
    assert nudged(*at_cursor(marked), 1) is None


@pytest.mark.parametrize(("notation", "score"), [("solfege", mixed.SOLFEGE), ("dj", mixed.DJ)], ids=["solfege", "dj"])
def test_every_question_has_an_answer_anywhere_in_a_damaged_score(notation, score):
    for text, at in mixed.damaged(score, 200):
        document = Document(Path("score"), text.split("\n"), notation)
        edges = [0, *(edge for token in document.tokens.between(0, len(text)) for edge in token.span), len(text)]
        assert all(a <= b for a, b in pairwise(edges)), text
        assert all(one.span.end <= len(text) + 1 for one in document.check().diagnostics), text
        spans = [document.completions(at)[0], document.help(at)[0], (nudged(document, at, 1) or [(at, at)])[0]]
        assert all(start <= at <= end <= len(text) for start, end in spans), (text, at)
