"""The Universal Data Delivery Format: one aerodrome, with its navaids and obstructions."""
