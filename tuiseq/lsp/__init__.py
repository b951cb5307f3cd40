"""The language server, for people's own editors."""
