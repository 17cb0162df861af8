"""Whether a flaw of known size may stay in a plate. `assessment.assess` is the way in."""
