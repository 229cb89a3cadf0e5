"""The radios, which carry frames. Only a radio knows why one was lost, and it records the cause."""
