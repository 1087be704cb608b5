"""The command line: read options, call a use case, show the result."""
