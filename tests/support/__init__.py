"""Scenarios and slow, plain oracles that several test modules use."""
