"""The physical layers: how long a frame lasts, and who receives it. There is a file for each radio."""
