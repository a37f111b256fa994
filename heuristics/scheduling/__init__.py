"""The search of `schedule`: trips and their loads together, over several days."""
