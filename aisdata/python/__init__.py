"""The public Python API. Each call gives what its command prints with `--json`."""
