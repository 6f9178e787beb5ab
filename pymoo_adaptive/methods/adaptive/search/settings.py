"""The tuning constants of `AdaptiveSearch`.

A `SHARE` is of the round's budget, `OF_LEFT` is of the evaluations that remain, and `PER_VARIABLE`
multiplies the number of variables. Lengths are in the unit cube. Pairs are (least, most) unless
their comment says otherwise. A part plans for its allowance, and may go on to its limit.
"""

# The first sample

GENERATION_SIZE = 100
SAMPLE_PER_VARIABLE = 2
BUDGET_PER_SAMPLE_POINT = 20
SAMPLE_SIZES = (4, 100)
SAMPLE_KEPT = 500  # of a larger sample that the user gives

# How much each part gets

AMPLE = 600  # for each variable or worker. On less SHADE would not converge, and is left out

INITIAL_RUN_SHARE = 0.1  # of the whole budget, or of the next initial run's
INITIAL_RUN_MIN_PER_VARIABLE = 400
INITIAL_RUN_MIN_GROWTH = 2  # of the evaluations so far, by the end of a further initial run

SQP_SHARE = 0.03
SQP_LIMIT_PER_VARIABLE = 150
SQP_LIMIT_SHARES = (0.25, 0.7)

COORDINATE_SHARE = 0.2
COORDINATE_PER_VARIABLE = 300  # raises the allowance on a small budget,
COORDINATE_MAX_SHARE = 0.35  # up to this

GROUPING_SHARE = 0.05
GROUPING_MIN_VARIABLES = 3
GROUPING_MIN_PER_VARIABLE = 3  # with a smaller allowance it is skipped

SUBSPACE_RESERVE_SHARE = 0.05  # kept for refining the best point after the last group
SUBSPACE_MAX_PER_POINT = 30  # evaluations for each point of a group of integers

CMAES_SHARE = 0.25  # applies only to an ample budget
CMAES_OF_LEFT = (0.7, 0.35)  # with one worker, and with several
CMAES_LEAST_SIZE = 0.4  # of the workers, in a generation
CMAES_LIMIT_OF_LEFT = 0.95

RESTARTS_SHARE = 0.07  # for all restarts together
RESTART_PER_VARIABLE = 60  # the least allowance of one

SHADE_OF_LEFT = 0.88

# Stopping a part, by the windows that it would need to catch up with the best point

HOPELESS_WINDOWS = 20  # beyond these it stops within its allowance
PROMISING_WINDOWS = 3  # within these it may go beyond its allowance

# SQP

SQP_MAX_VARIABLES = 400  # an iteration's algebra is cubic in their number
# Tried in turn, each when the one before stalls: the difference, whether it is central, and the
# move below which it has stalled.
SQP_DIFFERENCES = ((1e-8, False, 3e-9), (1e-6, True, 1e-10), (3e-10, True, 1e-15))
SQP_FIRST_STEP = 0.05
SQP_WINDOW_ITERATIONS = 6
SQP_USUAL_LINE_POINTS = 4  # what an iteration costs beyond its differences
SQP_ROOT_INFLATION = 300  # of the inverse Hessian's root, before the first unconstrained update
SQP_INSIDE = 1e-11  # how far inside a constraint to aim, so that rounding leaves a point feasible
SQP_VIOLATION_REMOVED = (1, 0.3, 0.03)  # shares, tried in turn until the model has a solution
SQP_PENALTY_PER_MULTIPLIER = 2
SQP_PENALTY_DECAY = 0.5

SQP_RETRIES = 3  # of a difference that failed,
SQP_RETRY_LENGTH = 0.7  # each time at this share of its length and, unless central, the other way

# Outputs that are rounded or jitter

PROBE_JITTER_OFFSETS = (1e-12, 2e-12, 3e-12)
PROBE_OFFSETS = (1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 4e-4, 2e-3)
JITTER_SHARE = 0.1  # of the change at the first of those, beyond which it is not resolved
FINEST_ROUNDING = 1e-11  # of a value. Smaller errors are those of double precision
COARSEST_ROUNDING = 3e-3
COARSE_FIRST_LENGTH = 0.3  # times the cube root of the offset that changes an output by its error
COARSE_LONGEST = 0.02
COARSE_LENGTH_CHANGE = (0.1, 3)  # in one iteration
COARSE_CONSTRAINT_ERRORS = 1000  # by which a difference must change a constraint
# In place of SQP_DIFFERENCES: the second difference to aim for, and how far inside a constraint,
# both in errors.
COARSE_LEVELS = ((200, 2), (2e4, 2), (20, 0.02))
COARSE_LIMIT_GROWTH = 1.3  # since each iteration costs about twice as much
COARSE_WINDOW_GROWTH = 3

# SQP's line search

LINE_FIRST_TRIALS = (0.4, 1, 2.5)  # multiples of the model's step
LINE_SHORTER_TRIALS = (0.2, 0.02)  # multiples of the shortest trial so far
LINE_LONGER_TRIALS = (3.0, 10.0)  # multiples of the longest
LINE_MAX_POINTS = 14
LINE_SHORTEST_MOVE = 1e-10

# Coordinate search

SCAN_COST_PER_POINT = 4  # evaluations of a variable's allowance for each point of its scan
SCAN_SIZES = (8, 40)
SCAN_NEAR_RADIUS = 0.15  # of the scans in every other pass
SCAN_POINTS_PER_DIP = 6  # for each dip that is followed up
SCAN_MIN_DIPS = 2
SCAN_ZOOMS = 3
SCAN_HALVINGS = 1  # the first zooms, which take midpoints instead of a parabola's vertex
SCAN_JUMP = 0.005  # a longer move has found another dip
SCAN_FIRST_PATIENCE = 3  # in scans without a jump
SCAN_LEAST_TRIED = 0.05  # of the variables, since a few of many may be right by chance
SCAN_PATIENCE_PER_JUMP = 4
SCAN_MAX_PATIENCE_PER_VARIABLE = 2

# Local search on whole numbers

DISCRETE_SHARE = 0.1  # for one descent
DISCRETE_KICKS_OF_LEFT = 0.7  # times the share of the variables that have few values
DISCRETE_FEW_VALUES = 4
DISCRETE_MAX_OPTIONS = 30  # that are tried for one category
DISCRETE_PATIENCE = 10  # evaluations without a gain, for each move, before a kick
DISCRETE_SHORT_PATIENCE = 2  # the same before it ends, if it does not kick
DISCRETE_PLATEAU_CREDIT = 4  # evaluations, for a move that changes nothing
DISCRETE_SINGLE_CHANCE = (0.9, 0.5)  # while some moves are untried since the last gain, and after
DISCRETE_GUIDED_CHANCE = 0.3  # that several moves are chosen by their effects and not at random
DISCRETE_COMBINATIONS = 200  # drawn for a batch or, under constraints, for each that is wanted
DISCRETE_LARGEST_COMBINATION = 4
DISCRETE_TRUST_RATE = 0.15
DISCRETE_LEAST_TRUST = 0.03
DISCRETE_TAIL = 0.5  # a number of random moves is the least times a uniform number to minus this
DISCRETE_LEAST_KICK = 2
DISCRETE_LARGEST_BATCH = 64

# Differential grouping

GROUPING_MOVES = (0.2, 0.5)
GROUPING_ROUNDING = 1e-13  # an interaction is ignored below this share of the values,
GROUPING_NEGLIGIBLE = 1e-7  # plus this share of the smaller effect
GROUP_CHECKS = 12  # of three evaluations each
GROUP_CHECK_STEPS = (0.02, 0.5)

# CMA-ES

CMAES_FIRST_MEAN = (0.3, 0.7)
CMAES_WIDEST = 0.25  # a Gaussian about this wide covers the box
CMAES_LAST_WIDTH = 1e-3  # the target at the end of the allowance
CMAES_PLATEAU_WIDTH = 0.1  # a narrower search stops when all its values are equal
CMAES_GENERATIONS = 36  # times the root of the number of variables, in one allowance
CMAES_MAX_SIZE = 500
CMAES_WINDOW_GENERATIONS = 12
CMAES_WINDOW_PER_VARIABLE = 30  # further evaluations
CMAES_PRESSURES = (-3, 15)
CMAES_PRESSURE_STEP = 2
CMAES_MAX_PRESSURE_PER_GENERATION = 0.03  # as a share of the pressure
CMAES_MAX_FULL_MATRIX = 100  # with more variables only variances are learnt (Ros and Hansen, 2008)
CMAES_STALE_CHANGE = 0.5  # of the matrix, after which its axes are computed anew

# The walk across a plateau

PLATEAU_OF_LEFT = 0.6
PLATEAU_TOLERANCE = 0.01  # of a value or a step, within which two values lie on one level
PLATEAU_POINTS_PER_VARIABLE = 3

# The search along edges. The usual size of a population is 4 + 3 ln(variables).

EDGE_MAX_VARIABLES = 100
EDGE_AFTER_ITERATIONS = 15  # of SQP, which is then checked for an edge
EDGE_OF_LEFT = 0.9
EDGE_FIRST_WIDTH = 0.1
EDGE_DRAWN = 5  # times the usual size
EDGE_EVALUATED = 0.5  # times the usual size
EDGE_MEMORY = 10  # points for each variable, from which the models learn,
EDGE_MAX_MEMORY = 250  # up to this
EDGE_RETREAT = 0.7  # of the width, after a generation that lay on a plateau
EDGE_WINDOW_PER_VARIABLE = 40
KINK_MAX_VARIABLES = 25
KINK_FIRST_WIDTH = 0.003
CLIFF_GAP = 4  # the least ratio of two neighbours' distances from the best value
CLIFF_CHANCES = (0.4, 0.9)  # between which a point counts as more and more surely beyond it

# SHADE

SHADE_ALLOWANCE_PER_POINT = 130  # sets the size of the first population
SHADE_MIN_SIZE = 12
SHADE_MAX_SIZE = 500
SHADE_MAX_SIZE_PER_VARIABLE = 30
SHADE_LAST_SIZE = 5
SHADE_MEMORY = 5  # generations whose successes are remembered
SHADE_FIRST_SCALE = 0.4
SHADE_MIN_SCALE = 0.02
SHADE_SCALE_SPREAD = 0.1
SHADE_FIRST_RATE = 0.8  # of crossover
SHADE_RATE_SPREAD = 0.1
SHADE_ELITE = 0.25  # the best share of the population, which attracts the rest; it falls to half
SHADE_MIN_ELITE_SIZE = 2
SHADE_RANK_BIAS = 1.5  # 1 would draw the first point of a difference uniformly
SHADE_TOLERATED_ONE_IN = 5  # of the first points count as feasible
SHADE_TOLERANCE_END = 0.7  # the progress at which the tolerance reaches zero
SHADE_TOLERANCE_POWER = 6
SHADE_COLLAPSED_WIDTH = 1e-6
SHADE_PLATEAU_PROGRESS = 0.2  # from here on it stops when all its values are equal

# Several workers: who gets them. Progress runs from 0 to 1.

REFINING_LIMIT_SHARE = 0.85
REFINING_OF_SPENT = 0.3  # beyond this share of the evaluations so far, no new refinement begins,
REFINING_ALWAYS_FROM = 0.7  # until this progress
REFINED_WITHIN = 1e-7  # a best point this near to the last refinement's end needs no other
SCANS_FROM = 0.1  # the progress by which SQP has shown whether scans are needed
UNEVEN_DISORDER = 0.3  # rounds by which results come early or late on average
KEPT_FOR_CMAES = 0.2  # of the workers
KEPT_FOR_CMAES_FROM_PER_VARIABLE = 250  # on a smaller budget it gets only the idle ones

# Several workers: the parallel forms of the parts

PARALLEL_LINE_SHARE = 0.25  # of the workers, for the trials of a line search
PARALLEL_LINE_SIZES = (5, 24)
PARALLEL_LINE_RANGE = (0.1, 6)  # multiples of the model's step
PARALLEL_SHORTER_RANGE = (1e-4, 0.5)  # multiples of the shortest trial so far
PARALLEL_LONGER_RANGE = (1.6, 100)  # multiples of the longest
PARALLEL_LINE_BATCHES = 3
PARALLEL_WINDOW_ITERATIONS = 5
AHEAD_WORKERS_PER_VARIABLE = 2  # from here on, differences are taken ahead of the line search,
AHEAD_RANGE = (0.3, 3)  # if the last best step was between these multiples of the model's
AHEAD_GAIN = 0.7  # the share of the best trial's gain at which the model's step is taken instead
HURRY_SPARE = 2  # differences beyond one for each variable, for which SQP waits
HURRY_BETWEEN = 0.75  # times each trial step, for its spare
PARALLEL_WORKERS_PER_SCAN = 5

# Noise. A generation is blurred if the noise is a large part of the spread of its values.

NOISY_CMAES_OF_LEFT = 0.4  # the allowance by which it is sized and steered. It runs to the end
NOISY_LEAST_SIZE = 0.8  # of the workers
NOISY_SLACK = 3  # lets the mean pass a bound, since noise hides the last of the way to it
NOISY_REPEATS = 3
NOISY_RECENT = 1000  # evaluations, among which a point's earlier values are looked up
NOISE_RATE = 0.25  # at which estimates follow a new measurement
BLURRED_BELOW = 2.0  # the spread, in deviations of the noise
BLURRED_WIDENING = 1.05
BLURRED_GROWTH = 1.15
BLURRED_LARGEST_SHARE = 0.02  # of the budget, in one generation
BLURRED_MEMORY = 0.9  # of the averaged centre, from one generation to the next
CLEAR_MEMORY = 0.5
RIVAL_DEVIATIONS = 4  # by which a sampled point must seem better, to be tried again
KEPT_DEVIATIONS = 3  # by which a mean of repeats must be better than the centre's
