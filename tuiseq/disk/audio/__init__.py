"""Audio files. None of this runs in the audio process."""
