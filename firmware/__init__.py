"""What a channel and the station decide. Internal; does no I/O outside `loop`."""
