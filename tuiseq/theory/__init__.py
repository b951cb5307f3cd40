"""Facts of music that every notation shares: keys, scales and the names of drums."""
