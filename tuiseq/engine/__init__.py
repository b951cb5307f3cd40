"""Transport, sequencer and mixer. The engine fills one block at a time, and does no I/O."""
