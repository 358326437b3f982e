"""Scripts that measure Cartofleet against its targets. Run each as `python -m benchmarks.NAME`."""
