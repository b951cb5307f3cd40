"""The system's MIDI ports. This is the only user of supriya-midi."""

import ctypes
import os
import sys
from collections.abc import Container
from contextlib import suppress
from typing import Any

from tuiseq.playback.gear_messages import OWN_PORT, Side

_APIS = {"darwin": ("MACOSX_CORE",), "win32": ("WINDOWS_MM",)}.get(sys.platform, ("LINUX_ALSA", "UNIX_JACK"))
_CHOICES = {"alsa": ("LINUX_ALSA",), "jack": ("UNIX_JACK",)}  # by the value of TUISEQ_MIDI
_JACK_NO_START_SERVER = 1
_QUEUED = 4096  # messages that an input keeps until they are polled

# Clients whose close failed, as it does on Windows for a port that is unplugged. RtMidi would free their buffers a
# second time if they were deleted or collected (thestk/rtmidi#376), so they stay until the process calls `os._exit`.
_half_closed: list[Any] = []


def fits(wanted: str, name: str) -> bool:
    return not _is_virtual(wanted) and wanted.casefold() in name.casefold()


def _is_virtual(wanted: str) -> bool:
    return wanted.casefold() in ("", OWN_PORT)


class PortError(Exception):
    """A MIDI port cannot be used. The message says what is wrong, and what to do."""


class Port:
    def __init__(self, client: Any, name: str) -> None:
        self._client, self.name = client, name
        self.listed_as: set[str] = set()  # the names under which other programs see our end of it

    def send(self, message: bytes) -> None:
        with suppress(Exception):  # the port has gone, as the next scan will show
            self._client.send_message(message)

    def poll(self) -> bytes | None:
        """Returns the next message, if any. Inputs are polled, since closing one that has a callback can hang."""
        with suppress(Exception):
            if found := self._client.get_message():
                return bytes(found[0])
        return None

    def close(self) -> None:
        try:
            self._client.close_port()
        except Exception:
            _half_closed.append(self._client)
        else:
            self._client.delete()


class MidiSystem:
    """The system's MIDI API, and the ports that are open on it. Raises `PortError` if there is no such API."""

    def __init__(self, takes_clock: bool = False) -> None:
        self._takes_clock, self._jack = takes_clock, _system_jack()
        try:
            import supriya_midi
        except ImportError as error:
            raise PortError(f"MIDI needs ALSA's library: sudo apt install libasound2 ({error})") from error
        self._kinds: dict[Side, Any] = {"output": supriya_midi.MidiOut, "input": supriya_midi.MidiIn}
        self._watch: ctypes.c_void_p | None = None
        self._open: dict[tuple[Side, str], Port] = {}
        for name in _CHOICES.get(os.environ.get("TUISEQ_MIDI", "").lower(), _APIS):
            self._api = supriya_midi.RtMidiAPI[name]
            if name != "UNIX_JACK" or self._joins_jack():
                with suppress(Exception):
                    self._listers = {side: kind(self._api, f"{OWN_PORT} list") for side, kind in self._kinds.items()}
                    self.name = str(supriya_midi.get_api_display_name(self._api))
                    return
        self._leave_jack()
        advice = "; load ALSA's sequencer (sudo modprobe snd-seq), or start JACK" * (sys.platform == "linux")
        raise PortError(f"there is no MIDI system{advice}")

    def names(self, side: Side) -> list[str]:
        """Lists the ports, leaving out our own so that no name can lead back to us."""
        own = {name for port in self._open.values() for name in port.listed_as}
        return [name for name in self._listed(side) if name not in own]

    def find(self, side: Side, wanted: str, names: list[str]) -> Port:
        """Returns the port that fits a name, opened. An open port stays chosen when another that fits appears."""
        if _is_virtual(wanted):
            return self._open.get((side, OWN_PORT)) or self._opened(side, OWN_PORT)
        fitting = [name for name in names if fits(wanted, name)]
        if not fitting:
            others = f"there is {', '.join(names[:8])}" if names else "there is none at all"
            raise PortError(f"no MIDI {side} has '{wanted}' in its name; {others}")
        name = min(fitting, key=lambda name: (name.casefold() != wanted.casefold(), (side, name) not in self._open))
        return self._open.get((side, name)) or self._opened(side, name)

    def close_others(self, side: Side, names: Container[str]) -> None:
        """Closes the ports that are not in `names` or are cut off. Sending to an unplugged one raises nothing."""
        for (its_side, name), port in list(self._open.items()):
            if its_side == side and name != OWN_PORT and (name not in names or self._is_cut_off(port)):
                self._open.pop((side, name)).close()

    def close(self) -> None:
        """Closes every client, since one that vanishes without telling JACK costs all the others a dropout."""
        while self._open:
            self._open.popitem()[1].close()
        for lister in self._listers.values():
            lister.delete()
        self._leave_jack()

    def _opened(self, side: Side, name: str) -> Port:
        other: Side = "input" if side == "output" else "output"
        before = set(self._listed(other))
        try:
            port = Port(self._client(side, name), name)
        except NotImplementedError as error:
            raise PortError("this system has no virtual MIDI ports; name one from: tuiseq list ports") from error
        except Exception as error:  # its own class, and ValueError for a port that went just now
            raise PortError(f"the MIDI {side} {name} cannot be opened: {error}") from error
        port.listed_as = {new for new in self._listed(other) if new not in before and OWN_PORT in new}
        self._open[side, name] = port
        return port

    def _client(self, side: Side, name: str) -> Any:
        if side == "input":
            client = self._kinds[side](self._api, f"{OWN_PORT} in", _QUEUED)
            client.ignore_types(timing=not self._takes_clock)
        else:
            client = self._kinds[side](self._api, OWN_PORT if name == OWN_PORT else f"{OWN_PORT} out")
        if name == OWN_PORT:
            return client.open_virtual_port(OWN_PORT)
        return client.open_port(client.get_ports().index(name), side.removesuffix("put"))

    def _listed(self, side: Side) -> list[str]:
        for _ in range(3):  # a port may go between the count and its name
            with suppress(Exception):
                return [name for name in self._listers[side].get_ports() if name]
        return []

    def _is_cut_off(self, port: Port) -> bool:
        """Whether a port has lost its connection. Only JACK can tell."""
        if not ((jack := self._jack) and self._watch and len(port.listed_as) == 1):
            return False
        jack.jack_port_by_name.restype = ctypes.c_void_p
        own = jack.jack_port_by_name(self._watch, min(port.listed_as).encode())
        return bool(own) and not jack.jack_port_connected(ctypes.c_void_p(own))

    def _leave_jack(self) -> None:
        if self._jack and self._watch:
            self._jack.jack_client_close(self._watch)

    def _joins_jack(self) -> bool:
        """Connects to JACK, and exits when it does: clients of a dead server still list its ports, and may hang."""
        if (jack := self._jack) is None:
            return False
        jack.jack_client_open.restype = ctypes.c_void_p
        if not (client := jack.jack_client_open(f"{OWN_PORT} watch".encode(), _JACK_NO_START_SERVER, None)):
            return False
        self._watch = ctypes.c_void_p(client)
        jack.jack_on_shutdown(self._watch, ctypes.CDLL(None)._exit, ctypes.c_void_p(1))
        return True


def _system_jack() -> ctypes.CDLL | None:
    """Loads the system's JACK library first and globally, since the wheel's copy cannot speak to the server."""
    if sys.platform == "linux":
        with suppress(OSError):
            return ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    return None
