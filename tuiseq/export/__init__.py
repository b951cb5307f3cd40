"""Writes a set out of tuiseq, as sound or as notes."""
