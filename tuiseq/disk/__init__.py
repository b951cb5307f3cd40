"""Files on disk: where they are, reading and writing them safely, watching them, and audio codecs."""
