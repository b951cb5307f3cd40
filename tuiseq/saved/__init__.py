"""The documents that users keep: sets (`tuiseq.toml`) and presets."""
