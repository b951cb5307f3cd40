"""An oscillator's phase that is worked out from a count of frames, so that no loop has to carry it along."""

from tuiseq.dsp.jit.kernel import Record, fields, inline

PHASE = fields("turns", "step", whole=("frames",))  # `turns` is where it stood when `step` last changed


@inline
def advance(phase: Record, step: float, frames: int) -> tuple[float, float]:
    """Move on by a block, and return `turns` and `count`. At frame i, the phase is `turns + step * (count + i)`."""
    if step != phase.step:
        turns = phase.turns + phase.step * phase.frames
        phase.turns, phase.step, phase.frames = turns, step, 0
    phase.frames += frames
    return phase.turns, float(phase.frames - frames)
