"""Measurements. Tests hold no times; these do."""
