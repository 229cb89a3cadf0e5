"""Medium access: when each frame starts. There is a file for each kind of MAC."""
