"""What the readers of tables share: rows, the header, the meaning of columns, and numbers."""
