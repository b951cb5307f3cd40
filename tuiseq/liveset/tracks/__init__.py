"""Gives each track and effect its identity, and finds the one that a name means."""
