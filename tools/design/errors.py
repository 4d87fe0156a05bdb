class DesignError(Exception):
    """A well-formed site that fails its check. The command line prints it and exits with 1."""
