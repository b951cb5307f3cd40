"""Finds the errors and warnings that show only when scores and settings are read together."""
