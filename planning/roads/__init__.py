"""Road networks as arrays: putting places on them, and finding fastest paths. It knows nothing of days."""
