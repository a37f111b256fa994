"""From arguments to answers: the question, the choice of a plan, and comparing results."""
