"""The run folder, written and read in one place, and queries of its log."""
