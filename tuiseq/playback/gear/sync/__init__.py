"""The audio process's side of other gear. None of it is loaded until there is some."""
