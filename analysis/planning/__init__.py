"""From a register of welds and their records to inspection dates."""
