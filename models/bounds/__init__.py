"""Proven limits on what any plan can score, from the continuous relaxation."""
