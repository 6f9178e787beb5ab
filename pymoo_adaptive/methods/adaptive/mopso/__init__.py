"""`AdaptiveMOPSO`: scalarised subproblems that locate the front, and moves along it."""
