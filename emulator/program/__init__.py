"""Run a user's program, in any language, as each node. docs/reference/programs.md states what it speaks.

`protocol` translates between the node's hooks and the program's events and actions, and `actions` checks
those. `process` talks to one process, `pool` owns all those of a run, and `watchdog` ends them if the
emulator itself is killed. `files` finds the program on disk.
"""
