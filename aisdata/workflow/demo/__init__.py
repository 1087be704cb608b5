"""The whole job on a fictitious aerodrome, through the real use cases."""
