"""The Earth: time scales, orientation, tides, and the models that describe them."""
