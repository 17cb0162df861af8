"""Work in the background. The database owns every job; the broker only wakes a worker."""
