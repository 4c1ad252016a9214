"""The range that a station should measure, and its partial derivatives."""
