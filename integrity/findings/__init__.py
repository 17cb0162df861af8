"""Inspections, repairs and other findings, the anomalies that they open, and their attachments."""
