"""ARINC 424: the records that carry a position, and the checksums of files and approaches."""
