"""Holds a track's settings back until the save or the section that they go with has landed."""

from collections.abc import Collection, Hashable
from dataclasses import replace

from tuiseq.settings.channels import ChannelSettings, Mix


class HeldSettings:
    """Edits that are made meanwhile are heard at once. A deleted scene's settings are held until it is left."""

    def __init__(self) -> None:
        # For each channel: which version of the settings was last wanted, those settings, and the ones that played.
        self._last: dict[str, tuple[object, ChannelSettings, ChannelSettings]] = {}

    def of(self, mix: Mix, channel: str, save: Hashable, playing: str, coming: str) -> ChannelSettings:
        """Returns the settings for a channel whose loop is from this `save`, in the scene that is `playing`.

        Just before a boundary its values glide to those of the `coming` scene. At other times the two are the same.
        """
        wanted, resting = mix.channel(channel, coming), playing in mix.channel(channel).rests_in
        version = wanted.save, mix.song.has_scene(coming)
        old_version, before, now = self._last.get(channel, (version, wanted, wanted))
        if not mix.song.has_scene(playing):
            resting = before.resting
        wanted = wanted if wanted.resting == resting else replace(wanted, resting=resting)
        if version == (save, True):
            now = wanted
        elif version == old_version:
            now = now.with_changes(before, wanted)
        self._last[channel] = version, wanted, now
        return now

    def keep_only(self, channels: Collection[str]) -> None:
        self._last = {channel: last for channel, last in self._last.items() if channel in channels}
