"""The tuning constants of `AdaptiveSurrogateSearch`.

`PER_VARIABLE` multiplies the number of variables, and `EXTRA` is added to that product. Lengths are
in the unit cube. Pairs are (least, most).
"""

# The budget and the first sample

DEFAULT_BUDGET_PER_VARIABLE = 20
MIN_DEFAULT_BUDGET = 100
SAMPLE_PER_VARIABLE = 1.2
SAMPLE_EXTRA = 2
BUDGET_PER_SAMPLE_POINT = 3  # caps the sample on a small budget
MIN_SAMPLE = 3
POPULATION_SIZE = 20  # the best points, which callbacks see
RESTART_PER_VARIABLE = 10  # evaluations without a gain, after the trust region has closed
RESTART_EXTRA = 10

# Sharing the evaluations between the advisers

GAIN_MEMORY = 0.93  # from one evaluation to the next
MAX_FORGETTING_STEPS = 10  # in one batch
PRIOR_TRIES = 0.5  # added to each adviser's, so that one lucky try does not decide
QUADRATIC_BASE_ODDS = 0.3
RBF_BASE_ODDS = 0.1
PROBE_BASE_ODDS = 0.05
FIRST_EXPLORATION = 1.2  # multiplies the RBF's and the probes' base odds, and falls by 1 in a run
MANY_VARIABLES = 10  # with more, the base odds shift from the quadratic to the RBF

# The trend

TREND_BASE_SHARE = 0.2  # of the budget
TREND_VARIABLES_PER_SHARE = 200  # each variable adds the inverse of this
TREND_MAX_SHARE = 0.45
TREND_FIRST_WIDTH = 0.15
TREND_LAST_WIDTH = 0.04
TREND_PACE = 1.25  # whole steps for as many evaluations as there are variables
TREND_LONGEST_STEP = 1.5  # in widths, for each variable
TREND_MAX_FAILURES = 4  # in a row
TREND_BAR_ONE_IN = 10  # of the first sample are better than the bar that the cloud must pass
TREND_MIN_PASSING = 0.4  # the share of a window that must pass
TREND_WINDOW_EXTRA = 10  # evaluations beyond one for each variable

# The bowl that the trend fits

BOWL_POINTS_PER_VARIABLE = 5
BOWL_MIN_POINTS = 15
BOWL_SLOPE_RIDGE = 0.5
BOWL_CURVATURE_RIDGE_PER_VARIABLE = 0.75  # on a variable's departure from the common curvature
BOWL_MIN_CURVATURE = 0.3  # as a share of the common one

# The trust region

FIRST_RADIUS = 0.2
LAST_RADIUS = 1e-9
MAX_RADIUS = 1.0
SUCCESS_RADIUS_KEPT = 0.8  # after a success the radius is at least this share of itself,
SUCCESS_RADIUS_IN_STEPS = 1.8  # and at least this multiple of the step
FAILURE_RADIUS_KEPT = 0.85  # after a failure it shrinks to this share of itself,
FAILURE_RADIUS_IN_STEPS = 1.3  # or of this multiple of the step if that is less
FAILURE_SHORTEST_STEP = 0.1  # in radii: a shorter step counts as this long
REJECTED_RADIUS_KEPT = 0.5  # after a step that was not worth evaluating
FOLLOWING_RADIUS_IN_MOVES = 0.5  # after another adviser has moved the best point

FIRST_CAUTION = 0.1  # how far inside the modelled constraints a step stays
MIN_CAUTION = 1e-3
MAX_CAUTION = 1e3
CAUTION_IF_FEASIBLE = 0.7  # factors, after each step
CAUTION_IF_INFEASIBLE = 3

# The quadratic model

MODEL_POINTS_PER_COEFFICIENT = 1.5
MODEL_EXTRA_POINTS = 4
MODEL_MAX_POINTS = 250  # or, if that is more:
MODEL_MAX_POINTS_PER_VARIABLE = 3

GEOMETRY_STEP = 0.4  # in radii, to a point whose purpose is to improve the model
GEOMETRY_SPREAD = (0.5, 1.5)  # multiplies that step while points are pending
GEOMETRY_CANDIDATES_PER_VARIABLE = 4
GEOMETRY_MAX_CANDIDATES = 60

METRIC_MIN_POINTS_PER_VARIABLE = 2  # in a model that the metric learns from
METRIC_RATE = 0.06
METRIC_FULL_RATE_VARIABLES = 10  # with more, the rate falls with the square of their number
METRIC_MIN_CURVATURE = 0.01  # as a share of the largest
METRIC_MAX_CONDITION = 1e4

SUBPROBLEM_BOUND_PASSES = 5
SUBPROBLEM_ITERATIONS = 30

# RBF screening

RBF_MAX_POINTS = 300  # or, if that is more:
RBF_MAX_POINTS_PER_VARIABLE = 3
RBF_VALUE_QUANTILE = 0.75  # higher values are cut to it
RBF_CANDIDATES_PER_VARIABLE = 50
RBF_MAX_CANDIDATES = 400
RBF_FIRST_VARIABLES_CHANGED = 20
RBF_COOLING_STEPS = 200  # stands for the run's length in DYCORS's falling rate of change
RBF_FIRST_SIGMA = 0.2
RBF_SIGMA_DECAY = 0.15  # over the whole run
RBF_PROGRESS_JITTER = (-0.25, 0.25)  # varies sigma from one point to the next
RBF_MIN_DISTANCE = 0.05  # from known points, in sigmas
# Taken in turn: the weight of a good prediction against that of a distance from known points.
RBF_EXPLOITATION = (0.5, 0.8, 0.95, 1.0)

# Coordinate probing

PROBE_CANDIDATES = 8
PROBE_SAME_VALUE = 0.02  # values of a variable that are closer count as the same

# The plane that separates failures from successes

EDGE_NEIGHBOURHOODS = (20, 5)  # tried in turn: points for each variable, and as many again
EDGE_MIN_FAILURES = 3
EDGE_SHIFT = 0.5  # towards the successes: 0 is midway, and 1 touches them
EDGE_TOLERANCE = 0.05  # how far beyond it a point may lie, in the same units
