"""Placement, movement, signal strength, clock error and faults, as functions of seed and time."""
