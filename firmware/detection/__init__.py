"""From the edges of a wheel sensor to the state of a section."""
