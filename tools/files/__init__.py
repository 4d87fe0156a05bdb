"""Users' files: finding them, reading them, and checking them against a model."""
