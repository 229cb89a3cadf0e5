"""What to measure a scheme against: centralised greedy, the exact optimum, and geometric bounds."""
