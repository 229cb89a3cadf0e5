"""Where finished runs are kept, and what makes two studies the same."""
