"""Runs every check of a set."""

from collections.abc import Iterable, Mapping

from tuiseq.liveset.checks.advice import Advice, PlayingFile, advice_for, lost_sources
from tuiseq.liveset.checks.bank_advice import bank_advice
from tuiseq.liveset.checks.stray_sections import stray_sections
from tuiseq.liveset.tracks.names import Names
from tuiseq.settings.channels import Mix


def all_advice(
    files: Mapping[str, PlayingFile], mix: Mix, names: Names, errors: Iterable[Advice], in_song: list[str]
) -> list[Advice]:
    found = *errors, *advice_for(files, mix), *lost_sources(files, mix, names), *bank_advice(files, mix)
    return list(dict.fromkeys([*found, *stray_sections(files, in_song)]))
