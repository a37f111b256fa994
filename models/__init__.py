"""The objectives and constraints, the Pyomo model, exact fronts and bounds."""
