"""The log of visits: running it, its action and its repairs. The log itself is in the engine."""
