"""`AdaptiveMOPSO`: scouts that find the front, and the moves that spread along it."""
