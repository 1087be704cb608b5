"""One module a command or group. Each registers itself with `frame.command` when imported."""
