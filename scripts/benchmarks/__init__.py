"""The benchmarks of monores, one module for each kind of measurement."""
