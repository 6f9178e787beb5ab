"""What every method needs and every front end shares. Nothing here imports pymoo or DEAP."""
