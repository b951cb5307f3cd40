"""What a musician sets: entries in layers, and the finished channels that those add up to."""
