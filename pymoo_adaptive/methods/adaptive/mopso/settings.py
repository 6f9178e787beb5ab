"""The tuning constants of `AdaptiveMOPSO`.

`PER_VARIABLE` counts evaluations for each variable. Lengths are in the unit cube.
"""

# The swarm

BUDGET_PER_PARTICLE = 50  # makes the default swarm smaller on a small budget
SMALLEST_SWARM = 8
SELECTIONS_PER_GENERATION = 4  # at most, when results arrive one by one

# Screening the moves on a small budget

SCREENING_UP_TO = 3000  # evaluations
SCREENING_POINTS = 120  # the latest, from which the model learns beside the swarm
SCREENED_SHARE = 0.7
SCREENED_FROM = 7  # candidates for each

# The subproblems, which a budget that is screened does without

HEAD_START = 0.25  # of the budget, in which the swarm compares the basins of rugged objectives
# On less the solvers' points could not spread in time, and a longer run may well be cut short.
HEAD_START_BUDGETS_PER_VARIABLE = (500, 2000)
LEAST_POINTS_FOR_SCALE = 3
PENALTY_EXTENTS = 100  # a point this many extents of the front away from it counts as penalised
MIDDLE_SHARE = 0.3  # of the budget, for the subproblem in the middle of the front
MIDDLE_TO_ENDS_RATIO = 3  # the subproblems at the ends together get that share divided by this
SUBPROBLEM_MIN_PER_VARIABLE = 5
MIDDLE_MAX_PER_VARIABLE = 600
END_MAX_PER_VARIABLE = 150
BASE_WEIGHT = 0.01  # on every objective, so that the end found is not dominated
MIN_SUBPROBLEMS_AFFORDED = 3  # none is solved unless the share pays for this many of the smallest
COORDINATE_MAX_SHARE = 0.8  # of a solver's budget, for coordinate search
SOLVE_AGAIN_GROWTH = 3  # the factor by which the budget must grow for more of them
PARALLEL_GROWTH = 1.3  # with several workers a solver needs more evaluations for the same gain
SOLVERS_SHARE = (0.6, 0.85)  # of the evaluations while they run, least and most,
SOLVERS_DONE_BY = 0.45  # so as to be done by this share of the budget

# Restarts under constraints: SQP from random points, on subproblems with random weights

RESTARTS_SHARE = 0.4  # of the evaluations
RESTARTS_UNTIL = 0.7  # of the budget
SUBPROBLEMS_PER_VARIABLE = 4  # after this many in all, no further restart begins
RESTART_PER_VARIABLE = 15
RESTART_CONCENTRATION = 0.4  # of the weights. Below 1 they favour the ends

# Ignoring the constraints

RELAXED_SUBPROBLEM_SHARE = 0.5  # of the budget for the middle subproblem
RELAXED_SIZE = 0.5  # of the swarm's
RELAXED_LEAST_SIZE = 4
RELAXED_SHARE = 0.3  # of the moves, for the relaxed swarm,
RELAXED_UNTIL = 0.7  # up to this share of the budget

# The moves

MOVE_SHARES = (0.4, 0.3, 0.3)  # difference, exchange and mutation
ENDS_SHARE = 0.08  # of the parents, for the two ends of a front of two objectives
FRONT_SHARE = 0.7  # for non-dominated parents, by which a solver's point spreads in time
NEIGHBOURS = 8
NEIGHBOUR_CHANCE = 0.8  # otherwise the partners come from the whole swarm
DIFFERENCE_SCALES = (0.1, 0.9)  # least and most
EXCHANGE_NOISE = 0.05  # as a share of the step
EXCHANGE_LEVY_BETA = 1.5
EXCHANGE_MAX_RATE = 0.5  # of crossover
MUTATION_EXTRA_VARIABLES = 0.8  # on average, beside the one that always changes
MUTATION_SIZES = (0.02, 0.6)  # spread evenly in the logarithm

# The continuation, which only a front of two objectives has

CONTINUATION_RATIO = 0.5  # to all the other moves together
CURVE_POINTS = (6, 22)  # in a fit: few follow a tight bend, and many average out more
CURVE_REACH = 0.7  # the deviation along the front, in units of the furthest of those points
CURVE_NOISE = (0.8, 2)  # in units of the residuals. With less, the swarm shrinks before it arrives
