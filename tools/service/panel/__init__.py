"""The dispatcher's web panel and its JSON API, served from the station's process."""
