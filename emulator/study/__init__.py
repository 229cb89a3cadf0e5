"""Many runs of one scenario: sweeps, and the searches that are built on them."""
