"""Brings the settings of a `tuiseq.toml` of version 1 or 2 into the form of version 3.

Version 2 kept a `voice` line in each track's table, changes to the score's effects under `score_effects`, and a whole
copy of the score's instrument once one of its knobs was turned. Version 1 is version 2 without the first two.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.levels import TRACK_PARAMETERS
from tuiseq.catalog.patch import Patch
from tuiseq.disk.scores import joins_by_name
from tuiseq.saved.fields import FieldError, FieldPath, panel_type, read_panels, table
from tuiseq.saved.stored_set import FINGERPRINT_DIGITS, StoredChannel, StoredSet, StoredVoice
from tuiseq.settings.addresses import ENABLED
from tuiseq.settings.score_layer import NO_LINE, digest, patch_digest
from tuiseq.wording import HintedError

OLD_FIELDS = ("voice", "score_effects")  # of a track's table
_VOICE = re.compile(rf"(.*?)(?: ([0-9a-f]{{{FINGERPRINT_DIGITS}}}))?(?: as ([\w-]+))?(?: with (\S+))?", re.DOTALL)


def migrated(stored: StoredSet, document: Mapping[str, Any]) -> StoredSet:
    """Adds to a set what the old fields of its document say. `stored` is that document as read without them."""
    tracks, voices = dict(stored.tracks), dict(stored.voices)
    for name, old in document.get("tracks", {}).items():
        path: FieldPath = ("tracks", name, "score_effects")
        old_panels = table(old.get("score_effects", {}), path).items()
        turned = {f"{panel}/{key}": v for panel, own in old_panels for key, v in table(own, (*path, panel)).items()}
        if panels := read_panels(turned, path):
            tracks[name] = replace(tracks[name], panels={**tracks[name].panels, **panels})
        if "voice" not in old:
            continue
        if not isinstance(old["voice"], str):
            raise FieldError(("tracks", name, "voice"), "must be text, as Ctrl+S writes it", "the line may be deleted")
        tracks[name], voices[name] = _with_voice(tracks[name], old["voice"])
        if tracks[name] == StoredChannel() and not joins_by_name(name):  # the table was there for that line alone
            del tracks[name]
    return replace(stored, tracks=tracks, voices=voices)


def _with_voice(track: StoredChannel, line: str) -> tuple[StoredChannel, StoredVoice]:
    """Reads an old `voice` line: the score's instrument, a fingerprint, the table's instrument, the score's lines."""
    found = _VOICE.fullmatch(line)
    assert found
    spec, fingerprint, chosen, score_lines = found.groups("")
    lines = dict(re.findall(r"([^,=]+)=(\w+)", score_lines))
    digests = {one.name: lines.get(one.name, NO_LINE) for one in TRACK_PARAMETERS if one.name in track.levels}
    for panel, values in track.panels.items():
        # Version 2 did not tell a line that states the default from no line.
        defaults = ALL_EFFECTS.patch(kind).values if (kind := panel_type(panel)) in ALL_EFFECTS.by_name else {}
        for name in (name for name in values if name in defaults and name != ENABLED.name):
            digests[f"{panel}/{name}"] = lines.get(f"{panel}/{name}", digest(defaults[name]))
    if (own := track.instrument) and own.type == chosen:  # else it was typed in since the save, and always holds
        written = _parsed(spec)
        digests[own.type] = patch_digest(written)
        if written.type == own.type and written.values:
            turned = {name: value for name, value in own.values.items() if value != written.values[name]}
            digests |= {f"{own.type}/{name}": digest(written.values[name]) for name in turned}
            if written.written:
                panels = {**track.panels, own.type: turned} if turned else track.panels
                track = replace(track, instrument=None, panels=panels)
            else:  # a bare name may be that of a folder of samples, which the table's instrument must go on replacing
                track = replace(track, instrument=replace(own, written=turned))
    return track, StoredVoice(spec.partition(":")[0], fingerprint, digests)


def _parsed(spec: str) -> Patch:
    try:
        return INSTRUMENTS.parse(spec)
    except HintedError:  # a folder of samples
        return Patch(spec)
