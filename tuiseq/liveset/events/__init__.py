"""Works out the notes and the moving values of each stretch, as arrays of events for the engine."""
