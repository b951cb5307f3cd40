"""The audio process, its devices, and the messages to and from it."""
