"""The trio side of a run: the actors, the clock task, the log and the result."""
