"""Result datasets, their storage, and heuristic plans measured against exact ones."""
