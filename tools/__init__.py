"""What runs on a workstation or at the station. Internal."""
