"""The mini-notation, and values that move. Time is counted in bars, and what a word means is left to the caller."""
