"""Repeated runs of several algorithms on several cases, and their statistics."""
