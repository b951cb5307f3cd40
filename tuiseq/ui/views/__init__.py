"""Pictures of the music: the roll, the scope and the spectrum."""
