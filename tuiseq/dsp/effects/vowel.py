from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.vowels import FORMANTS, VOWEL
from tuiseq.dsp.sections import Section, Sections

# Narrow bands pass little, and the higher ones least. These keep the loudness of saw chords.
MAKE_UP = {"a": 3.8, "e": 2.7, "i": 2.5, "o": 2.7, "u": 2.5}


class Vowel(Sections):
    name = "vowel"
    summary = "Makes a bright sound say a, e, i, o or u"
    parameters = (VOWEL, Number("wet", 0, 100, 100, "%", "The share of the vowel in the output"))
    parallel = True

    @classmethod
    def sections(cls, values: Values) -> list[Section]:
        vowel, wet = str(values["vowel"]), float(values["wet"]) / 100
        first, *others = (Section(hz, q, band=wet * MAKE_UP[vowel] * level) for hz, q, level in FORMANTS[vowel])
        # The first also takes away the dry sound, which is the sum of its outputs.
        return [Section(first.hz, first.q, -wet, first.band - wet, -wet), *others]
