"""A plan as the files that people work from: lists, workbooks, GeoJSON and the page."""
