"""STOFLEX: simulated lives of a structure under an inspection and repair policy, and the search for the cheapest."""
