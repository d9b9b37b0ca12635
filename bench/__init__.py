"""Benchmarks. Each prints a Markdown table, and runs any peer in the same run."""
