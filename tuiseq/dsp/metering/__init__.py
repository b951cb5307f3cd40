"""Meters of loudness and true peak, after ITU-R BS.1770-4."""
