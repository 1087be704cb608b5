"""Corrective action: from a non-conformance to its closing by a second person."""
