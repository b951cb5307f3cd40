"""A callback that does nothing, on the same device. Prints how often it has run dry: python -m benchmarks.idle MS"""

import sys

import numpy as np

from tuiseq.playback.audio_process.outputs import open_output
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.priority import ask_for_real_time

dry = []


def fill(frames, latency, ran_dry):
    dry.append(ran_dry and len(dry) > 0)
    return np.zeros((2, frames), np.float32)


output = open_output(DeviceOptions(latency=float(sys.argv[1]) / 1000))
ask_for_real_time()
output.start(fill)
sys.stdin.read()
print(sum(dry))
