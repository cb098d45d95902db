"""The order of events: preparation, operations, resuming, recheck. None of it needs pytest."""
