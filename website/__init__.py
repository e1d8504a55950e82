"""Builds the workbook as a static site. docs/site.md describes it, and `make site` runs it."""
