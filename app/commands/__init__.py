"""The commands, one to a module. Each imports its heavy parts when it runs, not before."""
