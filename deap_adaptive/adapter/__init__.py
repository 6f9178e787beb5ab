"""Private glue to DEAP: individuals, fitness, constraints and the loop's bookkeeping."""
