"""Keeps the layers of a set that is open: reads them from its file, stacks them, finishes them and saves them."""
