"""What inspections and repairs say about a weld, and about its neighbours."""
