"""Speed and memory, each beside its peer. `make bench` runs all; docs/performance.md has the method."""
