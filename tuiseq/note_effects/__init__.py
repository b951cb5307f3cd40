"""Effects that change notes, not sound. Each is a function of time, so any bar can be worked out alone."""
