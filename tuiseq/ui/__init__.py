"""The screen. Widgets draw the `ScreenState` and declare their own keys; the app only puts them together."""
