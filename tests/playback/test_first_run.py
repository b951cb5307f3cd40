"""The audio process while it has not got every kernel."""

from tests.sets import chain
from tests.waiting import wait_for
from tuiseq.engine.settings import MasterSettings, Mix
from tuiseq.playback.audio_process.compiling import Kernels
from tuiseq.playback.audio_process.waiting_room import WaitingRoom
from tuiseq.playback.messages import GoTo, Transport


def test_a_command_waits_for_its_kernel_and_keeps_its_place_but_a_pause_does_not():
    kernels, obeyed, busy = Kernels(48000), [], [True]
    kernels.load_now(["reverb"], lambda compiling: None)
    room = WaitingRoom(kernels, obeyed.append, lambda compiling: None)
    ready, new = (Mix(master=MasterSettings(effects=chain(name))) for name in ("reverb", "tape"))
    kernels.load_the_rest(lambda: busy[0])
    for command in (ready, new, GoTo(3), Transport("pause")):
        room.add(command)
        room.let_through()
    assert obeyed == [ready, Transport("pause")]
    busy[0] = False
    wait_for(lambda: room.let_through() or len(obeyed) == 4, 60)
    assert obeyed[2:] == [new, GoTo(3)]
