"""Double keying: jobs, entries, their comparison, and what each person may see."""
