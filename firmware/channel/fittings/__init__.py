"""Equipment that only some crossings have. A board gets the code of those that its site names."""
