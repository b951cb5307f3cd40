"""The options of `play` for other gear."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from tuiseq.score import InputError
from tuiseq.wording import quote

if TYPE_CHECKING:
    from tuiseq.playback.gear_messages import GearOptions, Host

LOOPBACK = "127.0.0.1"
INSTALL_LINK = "pip install LinkPython-extern, where tuiseq is installed (that is the extra `link`)"


class SyncSource(StrEnum):
    midi = "midi"
    link = "link"


MidiIn = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Take keys, knobs and pads from a MIDI port; see `list ports`. Repeat for more."),
]
SendClock = Annotated[list[str] | None, typer.Option(metavar="PORT", help="Send MIDI clock, start and stop there.")]
Sync = Annotated[SyncSource | None, typer.Option(help="Follow the clock of --midi-in, or join Ableton Link.")]
Osc = Annotated[str | None, typer.Option(metavar="[HOST:]PORT", help=f"Obey OSC. [default host: {LOOPBACK}]")]
OscTarget = Annotated[str | None, typer.Option(metavar="[HOST:]PORT", help="Send each note and beat by OSC.")]


def gear_options(
    midi_in: list[str], send_clock: list[str], sync: str | None, osc: str | None, osc_out: str | None, has_bpm: bool
) -> "GearOptions":
    from importlib.util import find_spec

    from tuiseq.playback.gear_messages import GearOptions

    if sync == "midi" and not midi_in:
        raise typer.BadParameter("--sync midi needs the port that the clock comes from: add --midi-in NAME")
    if sync == "link" and not find_spec("_link"):
        raise InputError.of(f"Link is under the GPL, so it is not installed by default. To get it: {INSTALL_LINK}")
    inputs, clocks = (tuple(dict.fromkeys(name.strip() for name in names)) for names in (midi_in, send_clock))
    return GearOptions(inputs, clocks, sync, _host("--osc", osc), _host("--osc-out", osc_out), has_bpm)


def _host(option: str, text: str | None) -> "Host | None":
    if text is None:
        return None
    import socket

    name, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) < 6 and 0 < int(port) < 65536):
        raise typer.BadParameter(f"{option} takes PORT or HOST:PORT, with a port from 1 to 65535, not {quote(text)}")
    try:
        found = socket.getaddrinfo(name.strip("[]") or LOOPBACK, int(port), type=socket.SOCK_DGRAM)
    except (OSError, ValueError) as error:
        raise InputError.of(f"{option}: the host {quote(name)} cannot be found") from error
    # Most OSC programs know only IPv4.
    return str(min(found, key=lambda one: one[0] != socket.AF_INET)[4][0]), int(port)
