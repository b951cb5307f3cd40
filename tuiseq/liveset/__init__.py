"""The set that is being played: its files, its settings and presets, loading and watching."""
