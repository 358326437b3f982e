"""Publish and subscribe, over ZeroMQ or in memory. Knows nothing of time or routing."""
