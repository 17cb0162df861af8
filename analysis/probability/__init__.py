"""Random variables, and the probability that a limit state or a system of them fails."""
