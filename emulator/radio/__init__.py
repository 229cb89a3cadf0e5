"""What befalls a frame. Only a radio knows why one was lost, and it records the cause."""
