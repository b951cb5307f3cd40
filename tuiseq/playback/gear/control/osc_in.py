"""Obeys OSC messages."""

import logging
import math
import select
import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from tuiseq.catalog.levels import TEMPO
from tuiseq.catalog.parameters import Label, Number, Parameter, Switch, Value
from tuiseq.catalog.values import as_typed, check_value
from tuiseq.disk.errors import reason
from tuiseq.playback.feeder import Feeder
from tuiseq.playback.gear.control.osc_packets import Message, messages_in
from tuiseq.playback.gear.control.osc_patterns import matches
from tuiseq.playback.gear.control.remote import PAUSE_SECONDS, Remote
from tuiseq.playback.gear_messages import Host
from tuiseq.playback.history import History
from tuiseq.playback.messages import Transport
from tuiseq.score import InputError
from tuiseq.score.song import known_scene
from tuiseq.settings import addresses
from tuiseq.settings.addresses import ENABLED, Address
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import NO_SCENE
from tuiseq.wording import HintedError, printable, shown

WORK_SECONDS = 0.004  # the longest spell of reading; the system drops what a flood brings beyond that
LONGEST_TEXT = 200
COMPLAINT_SECONDS = 0.25
_PREFIX = "/tuiseq/"
_ARGUMENTS = {"play": (), "pause": (), "tempo": ("BPM",), "scene": ("NAME",), "set": ("ADDRESS", "VALUE")}
_OUR_OWN = ("/tuiseq/note", "/tuiseq/beat")


@dataclass
class _Batch:
    """What a run of messages asks for. Of two messages about the same thing, the later counts."""

    values: dict[Address, Value] = field(default_factory=dict)
    remark: str = ""
    scene: str | None = None
    action: Literal["play", "pause"] | None = None


class OscIn:
    def __init__(self, feeder: Feeder, history: History, host: Host) -> None:
        self._feeder, self._remote = feeder, Remote(feeder, history)
        self._socket = socket.socket(socket.AF_INET6 if ":" in host[0] else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(host)
        except OSError as error:
            self._socket.close()
            problem = f"cannot listen for OSC on {host[0]}, port {host[1]}: {reason(error)}"
            raise InputError.of(problem) from error
        self._socket.setblocking(False)
        self._closing, self._complained_at = threading.Event(), -math.inf
        threading.Thread(target=self._listen, name="osc", daemon=True).start()

    def stop(self) -> None:
        self._closing.set()

    def _listen(self) -> None:
        with self._socket:
            while not self._closing.wait(PAUSE_SECONDS):
                if select.select([self._socket], [], [], 0.5)[0]:
                    try:
                        self._obey(self._gather())
                    except Exception:  # a save may have changed the track meanwhile
                        logging.getLogger(__name__).exception("an OSC message failed")

    def _gather(self) -> _Batch:
        batch, until = _Batch(), time.perf_counter() + WORK_SECONDS
        with suppress(OSError):  # the socket is empty
            while time.perf_counter() < until:
                packet, more = self._socket.recv(1 << 16), replace(batch, values={**batch.values})
                try:
                    for message in messages_in(packet):
                        self._read(message, more)
                    batch = more
                except ValueError as error:
                    self._complain(str(error))
        return batch

    def _read(self, message: Message, batch: _Batch) -> None:
        address, values = message
        if any(isinstance(value, str) and len(value) > LONGEST_TEXT for value in values):
            raise HintedError(f"a text has {LONGEST_TEXT} characters at most")
        commands = [command for command in _ARGUMENTS if matches(address, _PREFIX + command)]
        if not commands and address not in _OUR_OWN:
            raise HintedError(f"{shown(address)} is none of {_PREFIX}{', '.join(_ARGUMENTS)}")
        fitting = {command: found for command in commands if (found := _split(command, values))}
        if commands and not fitting:
            raise _usage(commands[0])
        exact = {command: found for command, found in fitting.items() if len(found[0]) == len(values)}
        for command, (arguments, is_pressed) in (exact or fitting).items():
            if is_pressed:
                self._add_command(command, arguments, batch)

    def _add_command(self, command: str, arguments: list[object], batch: _Batch) -> None:
        settings = self._feeder.liveset.settings
        match command, *arguments:
            case [("play" | "pause") as action]:
                batch.action = action
            case "tempo", (int() | float() | str()) as bpm:
                batch.values[addresses.TEMPO] = _checked(TEMPO, bpm)
            case "scene", ("" | None):
                batch.scene = NO_SCENE
            case "scene", (str() | int() | float()) as name if not isinstance(name, bool):
                batch.scene = _scene_meant(name, settings.mix) or batch.scene
            case "set", str(text), value if value is not None:
                if (address := settings.names.address(text)) and (parameter := settings.parameter_at(address)):
                    batch.values[address] = checked = _checked(parameter, value)
                    batch.remark = f"{text}: {as_typed(checked)}"
            case _:
                raise _usage(command)

    def _obey(self, batch: _Batch) -> None:
        self._remote.set(batch.values)
        self._feeder.remark = printable(batch.remark) or self._feeder.remark
        if batch.scene is not None:
            self._remote.launch(batch.scene)
        if batch.action:
            self._feeder.send(Transport(batch.action))

    def _complain(self, problem: str) -> None:
        if (now := time.monotonic()) > self._complained_at + COMPLAINT_SECONDS:
            self._complained_at = now
            self._feeder.tell(printable(f"OSC was ignored: {problem}"))


def _split(command: str, values: list[object]) -> tuple[list[object], bool] | None:
    """Returns a command's arguments and whether to obey it, or None if the values do not fit it.

    A button adds a value of its own: 1 as it is pressed, and 0 as it is let go.
    """
    count = len(_ARGUMENTS[command])
    arguments, button = values[:count], values[count:]
    if len(arguments) < count or len(button) > 1 or (count and button and isinstance(button[0], str)):
        return None
    return arguments, button != [0]


def _usage(command: str) -> HintedError:
    return HintedError(f"write: {' '.join((_PREFIX + command, *_ARGUMENTS[command]))}")


def _scene_meant(value: str | float, mix: Mix) -> str | None:
    """Returns the scene of this name, or else of this number, from 1. The 0 of a released button gives None."""
    names, text = mix.song.scenes, value if isinstance(value, str) else f"{value:.15g}"
    numbered = {"0": None} | {str(number): name for number, name in enumerate(names, 1)}
    return numbered[text] if text in numbered and text not in names else known_scene(text, names)


def _checked(parameter: Parameter, value: object) -> Value:
    if type(parameter) is Label:
        raise HintedError(f"{parameter.name} is a text, and no message may set one")
    if isinstance(parameter, Switch) and value in (0, 1):
        return bool(value)
    if parameter is ENABLED and isinstance(value, str):  # an effect's switch takes no pattern or wave
        return parameter.parse(value)
    return check_value(parameter, _fitted(parameter, value))


def _fitted(parameter: Parameter, value: object) -> object:
    """Rounds a float to suit a parameter, since a slider sends 32-bit floats whatever it controls."""
    if not (isinstance(value, float) and math.isfinite(value)):
        return value
    return float(f"{value:.6g}") if isinstance(parameter, Number) and parameter.scale != "whole" else round(value)
