"""Site files: what stands where, and by which rules it works."""
