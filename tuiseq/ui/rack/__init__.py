"""The rack of the selected track: its panels, how they look, and the keys that play them."""
