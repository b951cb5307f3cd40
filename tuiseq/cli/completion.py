"""The names that a shell offers for an option's value."""

import re


def instruments() -> list[str]:
    from tuiseq.dsp.catalog import INSTRUMENTS

    return list(INSTRUMENTS.by_name)


def effects() -> list[str]:
    from tuiseq.dsp.catalog import EFFECTS

    return list(EFFECTS.by_name)


def presets() -> list[str]:
    from tuiseq.saved.presets import all_presets

    # Shells take what they are offered as code, so a name with spaces or signs must be typed.
    return [preset.name for preset in all_presets()[0] if re.fullmatch(r"[\w.+-]+", preset.name)]
