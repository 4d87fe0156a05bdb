"""The small named rules that a site file chooses from, to say when the road must close."""
