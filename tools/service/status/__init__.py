"""What `npr status` does: find this machine's channels, ask them, and put the answers in words."""
