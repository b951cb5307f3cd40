"""Playing live. `audio_process/` runs in a process of its own; the rest starts it, feeds it and listens to it."""
