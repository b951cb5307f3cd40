"""What Typer's shell completion lacks, above all the names that are offered for an option's value."""

import re


def instruments() -> list[str]:
    from tuiseq.catalog.catalog import INSTRUMENTS
    from tuiseq.catalog.general_midi import NAMES

    return list(dict.fromkeys([*INSTRUMENTS.by_name, *NAMES]))


def effects() -> list[str]:
    from tuiseq.catalog.catalog import ALL_EFFECTS

    return list(ALL_EFFECTS.by_name)


def presets() -> list[str]:
    from tuiseq.saved.presets import all_presets

    # Shells take what they are offered as code, so a name with spaces or signs must be typed.
    return [preset.name for preset in all_presets()[0] if re.fullmatch(r"[\w.+-]+", preset.name)]


def examples() -> list[str]:
    from tuiseq.saved import templates

    return list(templates.examples())


def mend_zsh_script() -> None:
    """Makes the first Tab complete in zsh. Typer's script is loaded by that Tab, and only defines its function."""
    from typer._completion_shared import _completion_scripts

    _completion_scripts["zsh"] += '\nif [[ $funcstack[1] == _%(prog_name)s ]]; then %(complete_func)s "$@"; fi\n'
