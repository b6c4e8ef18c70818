"""Programs that are measured, or that make load, each in a process of its own."""
