"""The terms of the cost, (8) to (10)."""
