"""The names of the drums, and their General MIDI notes."""

import re

INSTRUMENT = "drums"
SHORT_NAMES = {"bd": 36, "sd": 38, "rim": 37, "cp": 39, "hh": 42, "oh": 46, "lt": 45, "mt": 47, "ht": 50}
SHORT_NAMES |= {"cr": 49, "rd": 51, "tb": 54, "cb": 56, "sh": 70}
DRUMS = SHORT_NAMES | {"kick": 36, "snare": 38, "clap": 39, "hat": 42, "crash": 49, "ride": 51}
DRUMS |= {"cowbell": 56, "shaker": 70}
TITLES = {35: "Deep kick", 36: "Kick", 37: "Rim", 38: "Snare", 39: "Clap", 40: "Electric snare", 41: "Low floor tom"}
TITLES |= {42: "Closed hat", 43: "High floor tom", 44: "Pedal hat", 45: "Low tom", 46: "Open hat", 47: "Low-mid tom"}
TITLES |= {48: "High-mid tom", 49: "Crash", 50: "High tom", 51: "Ride", 54: "Tambourine", 56: "Cowbell", 70: "Shaker"}
C_FLAT = "cb"  # where letters are notes, it is the cowbell only on drums
ONLY_DRUMS = DRUMS.keys() - {C_FLAT}
BY_SOLFEGE = ((44, 45, 46, 47, 48, 42, 43), (37, 38, 39, 40, 41, 35, 36))  # do to si, and Do to Si


def is_drums(spec: str) -> bool:
    """Of an instrument as on the command line. A SoundFont has its drums in bank 128."""
    kind, _, settings = spec.partition(":")
    banks = re.findall(r"(?i)(?:^|,)\s*bank\s*=\s*(\d+)", settings) if kind == "gm" else []
    return kind == INSTRUMENT or banks[-1:] == ["128"]


def names_of_drum(pitch: int | None) -> list[str]:
    """The short one first."""
    return [name for name, own in DRUMS.items() if own == pitch]
