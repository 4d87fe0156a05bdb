"""The parts of an image that are neither firmware nor HAL. They run on the board."""
