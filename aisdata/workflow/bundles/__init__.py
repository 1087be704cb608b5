"""What an auditor takes away: the trail, and the sealed rows of a point, batch or period."""
