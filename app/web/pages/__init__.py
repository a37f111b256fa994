"""The screens. Each module has the routes of one, over the template of its name."""
