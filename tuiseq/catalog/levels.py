"""The parameters that every track and bus has, and those of the master and of the whole set."""

from dataclasses import replace

from tuiseq.catalog.musical import AUTO, KEYS, NO_CHORDS, OWN_KEY, ChordName, RootPitch, SectionName, SpelledKey, Tempo
from tuiseq.catalog.parameters import Choice, Label, Number, Switch
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import OUTPUT
from tuiseq.theory.chords import NUMERALS, USUAL_LOWEST

MAX_SECONDS = 6 * 3600  # of a score, a song or a render
MAX_BARS = 100_000
USUAL_TEMPO = 120
TEMPO = Tempo("tempo", 10, 1000, 0, "", "Beats a minute, for every file", step=1)
KEY = SpelledKey("key", KEYS, OWN_KEY, "The key of every file's degrees and numerals. ← → tonics, < > scales")
_USUAL_CHORDS = (NO_CHORDS, *(case(numeral) for numeral in NUMERALS for case in (str.upper, str.lower)))
CHORDS = ChordName("chords", _USUAL_CHORDS, NO_CHORDS, "What a track with  numbers: chords  follows")
SET_PARAMETERS = (TEMPO, KEY, CHORDS)
QUANTIZE = Choice("quantize", ("now", "beat", "bar", "loop"), "bar", "The boundary on which a save lands")
GAIN = Number("gain", -60, 12, 0, "dB", "The track's level")
PAN = Number("pan", -100, 100, 0, "%", "From left to right")
VELOCITY = Number("velocity", 0, 127, 100, "", "How hard notes are played; dynamics and accents keep in step", "whole")
LENGTH = Number("length", 1, 800, 100, "%", "How long notes are held, against their written length", step=5)
OCTAVE = Number("octave", -4, 4, 0, "", "Moves every note", "whole")
MUTE = Switch("mute", False, "Silences the track. While this moves, it leaves out the notes that start under it")
NAME = Label("name", "What the track is called")
NUMBERS = Choice("numbers", ("key", "chords", "midi"), "key", "What a pattern's numbers count")
ADD = Number("add", -64, 64, 0, "", "Is added to each of a pattern's numbers", "whole")
LOWEST = RootPitch("lowest", 24, 96, USUAL_LOWEST, "", "Chords lie in the octave from this note up", "whole")
VOICING = Choice("voicing", ("close", "open"), "close", "An open chord has every second tone an octave higher")
PITCH_PARAMETERS = (NUMBERS, ADD, LOWEST, VOICING)  # these decide the pitches of a pattern's numbers and chords
PITCH = Number("pitch", -48, 48, 0, "", "Semitones. It bends the notes that are sounding too", step=0.5)
GLIDE = Number("glide", 0, 10000, 0, "ms", "How long a note takes to slide from the pitch of the one before", step=20)
CLEFS = ("treble", "bass", "alto", "tenor", "treble-8", "treble+8", "bass-8")
CLEF = Choice("clef", ("auto", *CLEFS), "auto", "The clef in sheet music", moves=False)
CONCERT_PITCH = "none"
_TONICS = ("auto", CONCERT_PITCH, "C", "Db", "D", "Eb", "E", "F", "G", "Ab", "A", "Bb")
TRANSPOSITION = Choice("transposition", _TONICS, "auto", "The key of the instrument in sheet music", moves=False)
PAPER_PARAMETERS = (CLEF, TRANSPOSITION)  # these change nothing that is heard
# A score has lines for these, and for sends and single drums.
_HEARD = (GAIN, PAN, VELOCITY, LENGTH, OCTAVE, MUTE, NAME, *PITCH_PARAMETERS, PITCH, GLIDE, OUTPUT)
VOICE_PARAMETERS = (*_HEARD, *PAPER_PARAMETERS)
BUS_PARAMETERS = (replace(GAIN, help="The bus's level"), PAN, replace(MUTE, help="Silences the bus"), OUTPUT)
NO_SECTION = "none"  # the voice plays its own notes, or rests if it has none
SECTION = SectionName("section", (), AUTO, "The section that plays from the next boundary", moves=False)
TRACK_PARAMETERS = (*VOICE_PARAMETERS, SECTION)
BARS = Number("bars", 0, 256, 0, "", "Stretches audio to so many bars; 0 leaves its length", "whole", moves=False)
NUMBER = Number("number", 1, 9999, 0, "", "The track's place in the list, and its key", "whole", moves=False)
SOLO = Switch("solo", False, "Silences the tracks that are not soloed")
SET_ONLY = (SOLO, NUMBER, BARS)  # a track's levels that no score or scene can set
INPUT = Choice("input", ("stereo", "left", "right"), "stereo", "Which side of the mix feeds the master")
INPUT_GAIN = Number("input_gain", -60, 20, 0, "dB", "The level before the master's effects")
OUTPUT_GAIN = Number("output_gain", -60, 20, 0, "dB", "The level after the master's effects")
MASTER_PARAMETERS = (INPUT, INPUT_GAIN, OUTPUT_GAIN)


def has_own_glide(instrument: Patch | None) -> bool:
    """Whether `glide` means an instrument's own parameter, as on `acid` and a mono `synth`, and not the track's."""
    return bool(instrument and GLIDE.name in instrument.values and instrument.values.get("voices") != "poly")
