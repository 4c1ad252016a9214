"""The jobs: each reads from the store, calls the engine and writes back."""
