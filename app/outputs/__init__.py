"""A plan as the files that people work from: lists, loading orders and GeoJSON."""
