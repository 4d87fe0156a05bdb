"""A channel as a Linux process."""
