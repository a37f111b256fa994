"""The model of several days: its data, relief, rules, MILP and bound."""
