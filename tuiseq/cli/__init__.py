"""The command line. Each command imports what it needs when it runs, so that `check` and `--help` start at once."""

from tuiseq.cli.main import main

__all__ = ["main"]
