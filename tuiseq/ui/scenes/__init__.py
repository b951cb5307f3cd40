"""Scenes and the song on the screen."""
