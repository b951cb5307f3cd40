"""The screen. Widgets draw the `Desk` and declare their own keys; the app only puts them together."""
