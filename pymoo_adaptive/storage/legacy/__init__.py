"""What earlier releases stored, turned into what today's code reads."""
