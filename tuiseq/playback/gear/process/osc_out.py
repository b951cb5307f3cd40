"""Sends notes and beats by OSC."""

import socket
from contextlib import suppress

from pythonosc.osc_message_builder import OscMessageBuilder

from tuiseq.playback.gear_messages import Host


class OscOut:
    def __init__(self, host: Host) -> None:
        """`host` must be a numeric address, so that sending never waits for a name to be looked up."""
        self._host = host
        self._socket = socket.socket(socket.AF_INET6 if ":" in host[0] else socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def send(self, address: str, *values: str | int | float) -> None:
        message = OscMessageBuilder(address)
        for value in values:
            message.add_arg(value.encode(errors="replace").decode() if isinstance(value, str) else value)
        with suppress(OSError):  # nobody need be listening
            self._socket.sendto(message.build().dgram, self._host)
