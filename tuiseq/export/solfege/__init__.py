"""Writes a piece as a solfège score, for a person to edit."""
