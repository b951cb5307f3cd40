"""What the widgets share: the performance, the selected track, and the history of changes."""

import time
from dataclasses import dataclass, replace
from typing import Any

from tuiseq.dsp.catalog import Patch
from tuiseq.dsp.parameters import Value
from tuiseq.engine.scenes import ENABLED, Address, Cast
from tuiseq.engine.settings import (
    LEVELS,
    LIVE_INPUT,
    TRACK_PARAMETERS,
    Heard,
    Lane,
    MasterSettings,
    Mix,
    TrackSettings,
)
from tuiseq.engine.settings import MASTER as MASTER
from tuiseq.liveset.part import Part
from tuiseq.liveset.scene_edits import following_panels, with_value
from tuiseq.pattern.moving import Moving
from tuiseq.playback.performance import Performance
from tuiseq.score import AUDIO
from tuiseq.ui.history import Change, History, Order
from tuiseq.ui.source.draft import Draft


@dataclass(frozen=True)
class Channel:
    """A line of the track list."""

    name: str
    label: str
    part: Part | None = None
    lane: int = 0
    written: Patch | None = None  # the instrument that the score asks for; None where only audio is played
    sampled: bool = False  # the score's instrument is a folder of samples

    @property
    def voice(self) -> Lane:
        """All that the score asks for."""
        return self.part.version.loop.lanes[self.lane] if self.part and self.part.version else Lane(self.name)


class ScreenState:
    def __init__(self, performance: Performance) -> None:
        self.performance, self.liveset = performance, performance.liveset
        self.history = History(performance)
        self.editing = False
        self.draft: Draft | None = None  # what the editor held when the screen before this one ended
        self.signal: int | None = None  # that asked tuiseq to end
        self.remark = "", 0.0  # for the footer, and when it was made
        self._selected: str | None = None
        self._channels: list[Channel] = []
        self._channels_of: object = None
        self._heard: dict[str, tuple[Lane, TrackSettings, Cast, Heard]] = {}

    @property
    def mix(self) -> Mix:
        return self.liveset.mix

    @property
    def scene(self) -> str:
        return self.performance.place.scene

    @property
    def cast(self) -> Cast:
        return self.mix.program.cast(self.scene)

    @property
    def channels(self) -> list[Channel]:
        """Each voice of each file, then the master. A file that has never read well has one line, for its errors."""
        parts, mix = self.liveset.parts, self.mix
        if (parts, mix) != self._channels_of:
            self._channels_of, self._channels = (parts, mix), []
            for part in parts.values():
                self._channels += _channels_of(part, mix) or [Channel(part.key, part.label(0), part)]
            if self.performance.supervisor.device.input:
                self._channels.append(Channel(LIVE_INPUT, "input"))
            self._channels.append(Channel(MASTER, "master"))
        return self._channels

    @property
    def selected(self) -> Channel:
        channels = self.channels
        return next((channel for channel in channels if channel.name == self._selected), channels[0])

    def select(self, index: int) -> None:
        self._selected = self.channels[index].name

    @property
    def shown_part(self) -> Part | None:
        """The file of the selected track. With the master selected, the first."""
        return self.selected.part or self.channels[0].part

    @property
    def settings(self) -> TrackSettings | MasterSettings:
        name = self.selected.name
        return self.mix.master if name == MASTER else self.mix.track(name)

    def heard(self, channel: Channel) -> Heard:
        written, settings, cast = channel.voice, self.mix.track(channel.name), self.cast
        cast = cast.with_guests(self.performance.status.guests)
        known = self._heard.get(channel.name)
        if not (known and known[0] is written and known[1] is settings and known[2] == cast):  # each frame asks
            known = self._heard[channel.name] = written, settings, cast, written.heard(settings, cast)
        return known[3]

    def value_now(self, channel: Channel, panel: str, name: str, value: Value) -> Value:
        """Where a control is at the moment that is heard."""
        if not isinstance(value, Moving):
            return value
        for part in [channel.part] if channel.part else self.liveset.parts.values():
            heard = self.performance.heard(part)
            if heard and (now := heard.timeline.value_at(channel.name, panel, name, heard.beat)) is not None:
                return now
        return value.first

    def with_line(self, name: str, value: Value) -> Mix:
        """Of the selected track. What equals the score's is left to the score."""
        channel = self.selected
        if (address := (channel.name, LEVELS, name)) in self.cast.written:
            return with_value(self.mix, self.scene, address, value)
        default = next(parameter.default for parameter in TRACK_PARAMETERS if parameter.name == name)
        changes: dict[str, Any] = {name: None if value == channel.voice.lines.get(name, default) else value}
        return self.mix.with_track(channel.name, replace(self.mix.track(channel.name), **changes))

    def set_line(self, name: str, value: Value) -> None:
        self.change(self.with_line(name, value), name not in ("mute", "name") and (self.selected.name, name))

    def set_in_scene(self, address: Address, value: Value) -> None:
        """For a control that the playing scene sets. If that has just ended, the turn is lost with it."""
        if address in self.cast.written:
            self.change(
                with_value(self.mix, self.scene, address, value), address[2] != ENABLED and (self.scene, address)
            )

    def instrument_of(self, channel: Channel) -> Patch | None:
        """As the set has it, whatever the scene."""
        return channel.written and (
            self.mix.track(channel.name).instrument or (None if channel.sampled else channel.written)
        )

    @property
    def unsaved(self) -> bool:
        return self.liveset.settings.unsaved

    def save(self) -> None:
        self.liveset.settings.save()
        self.history.end_gesture()

    def say(self, text: str) -> None:
        self.remark = text, time.monotonic()

    def change(self, after: Mix, gesture: object = None, forth: Order = None, back: Order = None) -> None:
        self.history.do(Change(self.mix, after, forth, back), gesture)

    def change_selected(self, gesture: object = None, **changes: Any) -> None:
        """Change fields of the selected track's settings, or of the master's."""
        before, name, settings = self.mix, self.selected.name, replace(self.settings, **changes)
        if isinstance(settings, MasterSettings):
            mix = replace(before, master=settings)
        else:
            mix = before.with_track(name, settings)
        self.change(following_panels(before, mix, self.liveset.settings.directory, name), gesture and (name, gesture))


def _channels_of(part: Part, mix: Mix) -> list[Channel]:
    if part.version is None:
        return []
    pairs = enumerate(zip(part.version.loop.lanes, part.version.score.voices, strict=True))
    return [
        Channel(
            lane.track,
            part.label(n, mix),
            part,
            n,
            None if voice.instrument == AUDIO else lane.instrument,
            bool(voice.samples),
        )
        for n, (lane, voice) in pairs
    ]
