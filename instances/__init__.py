"""The scenario, its readers and checks, presets and examples."""
