"""Grouping due work into campaigns: what each weld needs, where it can go, and the cheapest set of seasons."""
