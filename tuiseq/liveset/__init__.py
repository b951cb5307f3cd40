"""Turns a set's files and settings into what the engine plays, and keeps that up to date."""
