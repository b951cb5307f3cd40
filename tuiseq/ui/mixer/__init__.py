"""The mixer: a strip for each channel, side by side."""
