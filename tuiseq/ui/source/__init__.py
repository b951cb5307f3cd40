"""The text of a score: shown with the music, and edited."""
