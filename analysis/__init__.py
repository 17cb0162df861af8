"""Weldwatch's numerics. Numbers in, numbers out: no Django, clock or global random state."""
