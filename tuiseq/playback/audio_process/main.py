"""The audio process. Commands come on standard input and events leave on standard output, as pickles.

It ends when its input does, which is also what happens when its parent dies.
"""

import gc
import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO, NoReturn

from tuiseq.engine.warm_up import named_in
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.audio_process.commands import next_command
from tuiseq.playback.audio_process.compiling import Kernels
from tuiseq.playback.audio_process.live_input import LiveInput
from tuiseq.playback.audio_process.outputs import Output, SilentOutput, open_output
from tuiseq.playback.audio_process.overload import LONGEST_BUFFER_SECONDS, DropoutWatch
from tuiseq.playback.gear_messages import GearEndpoint, Side
from tuiseq.playback.messages import (
    Command,
    DeviceError,
    DeviceOptions,
    Event,
    Grown,
    Lost,
    Opened,
    Ready,
    Refused,
    Start,
)
from tuiseq.playback.priority import ask_for_real_time
from tuiseq.playback.subprocesses import take_standard_input, take_standard_output

SWITCH_SECONDS = 0.0002  # the longest that the callback waits for the GIL
GEAR_SECONDS = 2  # the longest that the first block waits for the gear process


def main() -> NoReturn:
    events = take_standard_output()
    gc.disable()
    threading.excepthook = _die
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(take_standard_input(), inbox.put), name="commands", daemon=True).start()
    try:
        _play(inbox, events)
    except BrokenPipeError:
        pass
    except BaseException:
        traceback.print_exc()
    _exit(1)


def _play(inbox: "queue.SimpleQueue[Any]", events: BinaryIO) -> None:
    def send(event: Event) -> None:
        pickle.dump(event, events, pickle.HIGHEST_PROTOCOL)
        events.flush()

    options = inbox.get()
    try:
        output, live_input, missing = _open_devices(options)
    except DeviceError as error:
        return send(Refused(str(error)))
    send(Opened(output.name, output.rate, missing, output.stays, output.latency, output.wiring.why_no_cue))
    kernels = Kernels(output.rate)
    kernels.load_cached(while_=inbox.empty)
    callback = callback_for(inbox.get(), output.rate, kernels, live_input, send)
    # A collection would stall the callback. What the engine lets go of has no cycles, and is freed at once.
    gc.freeze()
    sys.setswitchinterval(SWITCH_SECONDS)
    ask_for_real_time()
    send(Ready())
    watch = _start(output, callback)
    kernels.load_the_rest(lambda: callback.busy)
    while output.alive and (live_input is None or live_input.alive):
        with suppress(queue.Empty):
            hand_over(inbox.get(timeout=0.01), callback)
        report_on(callback, kernels, send)
        may_grow = not options.latency and 0 < 2 * output.buffer <= LONGEST_BUFFER_SECONDS
        if may_grow and watch.needs_longer_buffer(callback.dropouts, callback.engine.now / output.rate):
            output.close()
            if (longer := _open_again(options, output)) is None:
                break
            send(Grown(longer.buffer, longer.latency))
            watch = _start(output := longer, callback)
    return send(Lost("input" if output.alive else "output"))


def callback_for(
    start: Start, rate: int, kernels: Kernels, live_input: LiveInput | None, send: Callable[[Event], None]
) -> Callback:
    """Makes the callback that plays a set, once the kernels that the set needs are loaded."""
    kernels.load_now(named_in(start.mix, start.loops.values()), send)
    callback = Callback(start, rate, live_input.queue.take if live_input else None, kernels.missing)
    if start.endpoint:
        callback.connect_to_gear(start.endpoint).join(GEAR_SECONDS)
    return callback


def hand_over(command: Command, callback: Callback) -> None:
    """Queues a command for the next block. A gear process is connected in a thread instead, since that can block."""
    if isinstance(command, GearEndpoint):
        callback.connect_to_gear(command)
    else:
        callback.commands.append(command)


def report_on(callback: Callback, kernels: Kernels, send: Callable[[Event], None]) -> None:
    """Sends the callback's statuses to the interface, and asks for the kernels that its engines lack."""
    callback.has_new_kernels |= kernels.request(callback.awaited, send)
    while callback.statuses:
        status = callback.statuses.popleft()
        callback.loudness.add(status.audio)
        status.loudness = callback.loudness.short_term
        send(status)


def _start(output: Output, callback: Callback) -> DropoutWatch:
    callback.shedder.slack_seconds = min(output.buffer, output.latency)
    output.start(callback)
    return DropoutWatch(callback.dropouts)


def _open_again(options: DeviceOptions, old: Output) -> Output | None:
    """Opens the output again with twice the buffer. Returns None if that fails, or gives another device or rate."""
    try:
        output = open_output(replace(options, grown_to=2 * old.buffer, fallback_rate=old.rate))
    except DeviceError:
        return None
    return output if (output.name, output.rate, output.wiring) == (old.name, old.rate, old.wiring) else None


def _open_devices(options: DeviceOptions) -> tuple[Output, LiveInput | None, dict[Side, str]]:
    """Opens the output and the live input, and says why for each that is missing. A missing output plays silently."""
    missing, live_input = dict[Side, str](), None
    try:
        output = open_output(options)
    except DeviceError as error:
        if options.output and options.required:
            raise
        output, missing["output"] = SilentOutput(options.fallback_rate), str(error)
    try:
        live_input = LiveInput(options.input, output.rate, options.block_frames) if options.input else None
    except DeviceError as error:
        if options.required:
            raise
        missing["input"] = str(error)
    return output, live_input, missing


def _listen(commands: BinaryIO, deliver: Callable[[Any], None]) -> None:
    try:
        while True:
            deliver(next_command(commands))
    except (EOFError, pickle.UnpicklingError):
        _exit(0)


def _die(failure: threading.ExceptHookArgs) -> None:
    """Ends the process when any thread fails. All of them are needed, and the supervisor starts a new process."""
    traceback.print_exception(failure.exc_value)
    _exit(1)


def _exit(code: int) -> NoReturn:
    # Not sys.exit: closing a stream whose sound server has gone can hang for ever.
    sys.stderr.flush()
    os._exit(code)


if __name__ == "__main__":
    main()
