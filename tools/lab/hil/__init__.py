"""What lies behind the pytest fixture of `npr.testing`."""
