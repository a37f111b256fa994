"""What would help most: changes to a scenario, each tried by planning with it."""
