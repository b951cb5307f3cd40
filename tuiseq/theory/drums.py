"""The names of the drums, and their General MIDI notes."""

INSTRUMENT = "drums"
SHORT_NAMES = {"bd": 36, "sd": 38, "rim": 37, "cp": 39, "hh": 42, "oh": 46, "lt": 45, "mt": 47, "ht": 50}
SHORT_NAMES |= {"cr": 49, "rd": 51, "tb": 54, "cb": 56, "sh": 70}
DRUMS = SHORT_NAMES | {"kick": 36, "snare": 38, "clap": 39, "hat": 42, "crash": 49, "ride": 51}
DRUMS |= {"cowbell": 56, "shaker": 70}
TITLES = {35: "Deep kick", 36: "Kick", 37: "Rim", 38: "Snare", 39: "Clap", 40: "Electric snare", 41: "Low floor tom"}
TITLES |= {42: "Closed hat", 43: "High floor tom", 44: "Pedal hat", 45: "Low tom", 46: "Open hat", 47: "Low-mid tom"}
TITLES |= {48: "High-mid tom", 49: "Crash", 50: "High tom", 51: "Ride", 54: "Tambourine", 56: "Cowbell", 70: "Shaker"}
# The rest of General MIDI, and what Roland's GS has around it. Such a drum's name is its title in one word.
_OTHERS = {27: "High Q", 28: "Slap", 29: "Scratch push", 30: "Scratch pull", 31: "Sticks", 32: "Square click"}
_OTHERS |= {33: "Metronome", 34: "Metronome bell", 52: "China", 53: "Ride bell", 55: "Splash", 57: "Crash two"}
_OTHERS |= {58: "Vibraslap", 59: "Ride two", 60: "High bongo", 61: "Low bongo", 62: "Mute conga", 63: "Open conga"}
_OTHERS |= {64: "Low conga", 65: "High timbale", 66: "Low timbale", 67: "High agogo", 68: "Low agogo", 69: "Cabasa"}
_OTHERS |= {71: "Short whistle", 72: "Long whistle", 73: "Short guiro", 74: "Long guiro", 75: "Claves"}
_OTHERS |= {76: "High block", 77: "Low block", 78: "Mute cuica", 79: "Open cuica", 80: "Mute triangle"}
_OTHERS |= {81: "Open triangle", 82: "Soft shaker", 83: "Jingle bell", 84: "Bell tree", 85: "Castanets"}
_OTHERS |= {86: "Mute surdo", 87: "Open surdo"}
TITLES |= _OTHERS
COMMON = dict(DRUMS)  # the names that patterns use most
DRUMS |= {"dk": 35, "deepkick": 35, "es": 40, "esnare": 40, "ph": 44, "pedalhat": 44}
DRUMS |= {"lowfloor": 41, "highfloor": 43, "highmid": 48}
DRUMS |= {title.lower().replace(" ", ""): pitch for pitch, title in _OTHERS.items()}
NUMBERED = "drum"  # `drum26` is any note of a kit
C_FLAT = "cb"  # where letters are notes, it is the cowbell only on drums
ONLY_DRUMS = DRUMS.keys() - {C_FLAT}
BY_SOLFEGE = ((44, 45, 46, 47, 48, 42, 43), (37, 38, 39, 40, 41, 35, 36))  # do to si, and Do to Si


def names_of_drum(pitch: int | None) -> list[str]:
    """The names of the drum on a General MIDI note, the short one first."""
    return [] if pitch is None else [name for name, own in DRUMS.items() if own == pitch] or [f"{NUMBERED}{pitch}"]


def drum_called(name: str) -> int | None:
    """The General MIDI note of the drum that has a name, if one has."""
    number = name.removeprefix(NUMBERED)
    return int(number) if number != name and number.isdecimal() and len(number) < 4 else DRUMS.get(name)
