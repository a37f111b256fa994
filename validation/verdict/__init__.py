"""The verdict on a result: its regret and gaps, and quality indicators against an exact front."""
