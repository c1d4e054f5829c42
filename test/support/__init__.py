"""Robots, oracles and helpers that several tests share."""
