"""Obeys OSC messages."""

import logging
import math
import select
import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from tuiseq.disk.errors import reason
from tuiseq.dsp.parameters import Label, Number, Parameter, SettingError, Switch, Value, shown
from tuiseq.dsp.values import as_typed, check_value
from tuiseq.engine.scenes import ENABLED
from tuiseq.engine.settings import TEMPO
from tuiseq.liveset.addresses import Control
from tuiseq.liveset.casting import known_scene
from tuiseq.playback.gear.messages import Host
from tuiseq.playback.gear.osc_packets import Message, messages_in
from tuiseq.playback.gear.remote import PAUSE_SECONDS, Remote
from tuiseq.playback.messages import Transport
from tuiseq.score import InputError, printable

if TYPE_CHECKING:
    from tuiseq.playback.performance import Performance

WORK_SECONDS = 0.004  # between two pauses. The system drops what a flood brings beyond that
LONGEST_TEXT = 200
COMPLAINT_SECONDS = 0.25
_PREFIX = "/tuiseq/"
_USAGE = {"play": "", "pause": "", "tempo": " BPM", "scene": " NAME", "set": " ADDRESS VALUE"}
_OUR_OWN = ("/tuiseq/note", "/tuiseq/beat")


@dataclass
class _Orders:
    """Of each kind, the last counts."""

    values: dict[Control, Value] = field(default_factory=dict)
    remark: str = ""
    tempo: float | None = None
    scene: str | None = None
    action: Literal["play", "pause"] | None = None


class OscIn:
    def __init__(self, performance: "Performance", host: Host) -> None:
        self._performance, self._remote = performance, Remote(performance)
        self._socket = socket.socket(socket.AF_INET6 if ":" in host[0] else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(host)
        except OSError as error:
            self._socket.close()
            problem = f"cannot listen for OSC on {host[0]}, port {host[1]}: {reason(error)}"
            raise InputError(printable(f"error: {problem}")) from error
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

    def _gather(self) -> _Orders:
        orders, until = _Orders(), time.perf_counter() + WORK_SECONDS
        with suppress(OSError):  # there is no more
            while time.perf_counter() < until:
                packet, more = self._socket.recv(1 << 16), replace(orders, values={**orders.values})
                try:
                    for message in messages_in(packet):
                        self._read(message, more)
                    orders = more
                except ValueError as error:
                    self._complain(str(error))
        return orders

    def _read(self, message: Message, orders: _Orders) -> None:
        (address, values), settings = message, self._performance.liveset.settings
        if any(isinstance(value, str) and len(value) > LONGEST_TEXT for value in values):
            raise SettingError(f"a text has {LONGEST_TEXT} characters at most")
        match address.removeprefix(_PREFIX), *values:
            case [("play" | "pause") as action, *pressed] if len(pressed) < 2:
                orders.action = orders.action if pressed == [0] else action  # a button sends 1, and then 0
            case "tempo", (int() | float() | str()) as bpm:
                orders.tempo = float(TEMPO.parse(bpm) if isinstance(bpm, str) else TEMPO.check(_fitted(TEMPO, bpm)))
            case "scene", (str() | int()) as name:
                orders.scene = str(name) and known_scene(str(name), settings.mix)
            case "set", str(text), value:
                if control := settings.directory.control(settings.mix, text):
                    orders.values[control] = checked = _checked(control.parameter, value)
                    orders.remark = f"{text}: {as_typed(checked)}"
            case [known, *_] if known in _USAGE:
                raise SettingError(f"write: {address}{_USAGE[known]}")
            case _ if address not in _OUR_OWN:
                raise SettingError(f"{shown(address)} is none of {_PREFIX}{', '.join(_USAGE)}")

    def _obey(self, orders: _Orders) -> None:
        self._remote.set(orders.values, orders.tempo)
        self._performance.remark = printable(orders.remark) or self._performance.remark
        if orders.scene is not None:
            self._remote.launch(orders.scene)
        if orders.action:
            self._performance.send(Transport(orders.action))

    def _complain(self, problem: str) -> None:
        if (now := time.monotonic()) > self._complained_at + COMPLAINT_SECONDS:
            self._complained_at = now
            self._performance.tell(printable(f"OSC was ignored: {problem}"))


def _checked(parameter: Parameter, value: object) -> Value:
    if type(parameter) is Label:
        raise SettingError(f"{parameter.name} is a text, and no message may set one")
    if isinstance(parameter, Switch) and value in (0, 1):
        return bool(value)
    if parameter.name == ENABLED and isinstance(value, str):  # it cannot move
        return parameter.parse(value)
    return check_value(parameter, _fitted(parameter, value))


def _fitted(parameter: Parameter, value: object) -> object:
    """A slider sends floats of 32 bits, whatever it stands for."""
    if not (isinstance(value, float) and math.isfinite(value)):
        return value
    return float(f"{value:.6g}") if isinstance(parameter, Number) and parameter.scale != "whole" else round(value)
