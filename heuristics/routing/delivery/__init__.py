"""The trips of `dispatch`: given deliveries, at the least cost^(1 − haste) × wait^haste."""
