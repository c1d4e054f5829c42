"""The inequalities, (13) to (16)."""
