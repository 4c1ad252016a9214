"""The analysts' views."""
