"""Turns a score and its settings into the loop that the engine plays."""
