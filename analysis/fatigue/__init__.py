"""S-N curves, and the probability of failure that they imply."""
