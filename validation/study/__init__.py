"""Comparing algorithms over many instances and seeds, as the paper does."""
