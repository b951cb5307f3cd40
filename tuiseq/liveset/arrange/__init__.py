"""Turns a score and its settings into the events that the engine plays."""
