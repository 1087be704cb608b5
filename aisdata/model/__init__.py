"""Values with no input or output: angles, lengths, points, catalogues, CRCs, dates."""
