"""Quality records: survey reports, the inventory and the quality report."""
