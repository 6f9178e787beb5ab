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
NOISY_SAMPLE_PER_VARIABLE = 3
MIXED_SAMPLE = 10
SAMPLE_PER_OPTION = 3
POPULATION_SIZE = 20  # the best points, which callbacks see
RESTART_PER_VARIABLE = 10  # evaluations without a gain, after the trust region has closed
RESTART_EXTRA = 10

# Sharing the evaluations between the infill strategies

GAIN_MEMORY = 0.93  # from one evaluation to the next
MAX_FORGETTING_STEPS = 10  # in one batch
PRIOR_TRIES = 0.5  # added to each one's, so that one lucky try does not decide
QUADRATIC_BASE_ODDS = 0.3
RBF_BASE_ODDS = 0.1
MUTATION_BASE_ODDS = 0.05
BAYESIAN_BASE_ODDS = 1.5
PLATEAU_POINTS = 10  # two equal values among this many of the best show a plateau
BAYESIAN_ALONE_UNTIL = 0.5  # the progress
BAYESIAN_MAX_VARIABLES = 20  # with more it is used only for categories
FIRST_EXPLORATION = 1.2  # multiplies the RBF's and mutation's base odds, and falls by 1 in a run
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
FOLLOWING_RADIUS_IN_MOVES = 0.5  # after another infill strategy has moved the best point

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

STEP_BOUND_PASSES = 5
STEP_ITERATIONS = 30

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

# Coordinate mutation

MUTATION_CANDIDATES = 8
MUTATION_SAME_VALUE = 0.02  # values of a variable that are closer count as the same

# Penalties. Slopes are those from the lowest point to each other one.

PENALTY_MAX_VARIABLES = 30  # with more, points are so sparse that steep functions pass for them
CLIFF_RATIO = 1e4  # of the usual steep slope to the steepest gentle one. Narrow valleys give less
CLIFF_GAP = 20  # the same for the least steep one, which may be only just beyond the edge
CLIFF_REACH = 0.5  # gentle slopes reach at least this share of the way to the nearest penalty
CLIFF_MIN_POINTS = 3  # with gentle slopes. Fewer may lie along a contour by chance
TERRACE_LEAST_STEP = 0.2  # of the largest rise from one value to the next, which may skip counts
TERRACE_UNEVENNESS = 1e-3  # of that rise, summed over the terraces
DESCENT_UNTIL = 0.7  # the progress, after which the lowest terrace is taken for the objective

# The walls that keep out failures and penalties

MAX_WALLS = 8  # bounds the time of a fit
WALL_POINTS_PER_VARIABLE = 15  # the nearest, from which they learn
WALL_CORE_PER_VARIABLE = 2  # the nearest, whose reach is the fit's unit of length
WALL_LEAST_CORRELATION = 0.2  # of the ranks of penalty and distance, for a graded penalty
WALL_NEAREST = 0.1  # in those units: nearer points are not fitted more exactly
# By sides and by heights: a point's relative error, its growth with the distance since a wall may
# bend unevenly, and the loss that one more wall must save.
WALL_FIT = ((1, 3, 0.3), (0.005, 10, 3))
WALL_SIDE_RIDGE = 1e-3  # small, since only a steep wall can pass between close points
WALL_OFFSET_RIDGE = 0.1  # beside that on the slopes, so that a wall may lie further off
WALL_ITERATIONS = 7  # few, since each fit carries on from the last
WALL_ODDS = 1.0  # the quadratic's base odds at a wall, where recent gains are mostly luck
WALL_RADIUS_KEPT = 0.95  # after a failed step at a wall, which has taught more than it cost
WALL_CAUTION_IF_BEYOND = 1.5  # a factor that lets about half of the steps test the wall
WALL_MAX_CAUTION = 1.0  # a step stays inside by this many radii at most
WALL_BLUR = (0.01, 0.003)  # by sides and by heights: how unsure its place is beside a front
WALL_SHORTEST_STEP = 0.05  # in radii: a shorter one would teach nothing

# The plane that separates outliers from other points

EDGE_NEIGHBOURHOODS = (20, 5)  # tried in turn: points for each variable, and as many again
EDGE_MIN_FAILURES = 3
EDGE_SHIFT = 0.5  # towards the successes: 0 is midway, and 1 touches them
EDGE_TOLERANCE = 0.05  # how far beyond it a point may lie, in the same units

# Whether failures strike at random

SCATTER_POINTS = 200  # the nearest to the best point
SCATTER_MIN_FAILURES = 4
SCATTER_CONTRAST = 0.2  # between the rates of failure beside failures and beside successes

# Outliers

OUTLIER_NEIGHBOURS = 7
OUTLIER_MOST_CHECKED = 100  # the highest values
OUTLIER_RATIO = 8  # to what the neighbours suggest
PENALTY_RATIO = 3  # the same, for the highest value if it has come more than once
OUTLIER_LEAST_SHARE = 0.07  # of the points, of up to 200. Fewer suspects are steep places
OUTLIER_LEVEL = 0.1  # of the highest value. Above suspects that high, everything is an outlier

# The Gaussian processes

PROCESS_POINTS = 150  # the nearest, from which they learn
NOISY_PROCESS_POINTS = 60
PROCESS_POINTS_PER_VARIABLE = 6  # raises either,
PROCESS_MAX_POINTS = 200  # up to this
NEARNESS = (0.2, 2.0)  # the lengths by which distances are measured in choosing those
OPTION_DISTANCE = 0.5  # in each of the two columns in which two options differ
RENEWAL_GROWTH = 0.06  # of the points, after which hyperparameters are fitted again
RENEWALS_PER_POINT = 2  # outputs, at most
RENEWAL_STEPS = 12
FRESH_START_EVERY = 4  # renewals
FRESH_QUADRATIC = 7  # the logarithm of its variance in such a start, unless it is over half that
BELIEF_CAUTION = 0.5  # deviations added to a mean, in choosing the best point under noise

# Expected improvement

DEVIATION_FACTORS = (1.5, 0.7)  # on a model's deviation, at the start and at the end of a run
NOISY_DEVIATION_FACTORS = (3, 0.3)
ROUGH_FROM = 1e-3  # the variance of exact values about the model, as a share of the kernel's
OPTION_LEAST_SHARE = 0.5  # of an even share of the evaluations so far,
OPEN_OPTION_SHARE = 0.9  # or this while the option might still be the best,
OPTIONS_TRIED_UNTIL = 0.75  # until this progress

# Steps along a valley, under noise

VALLEY_CHANCE = 0.3
VALLEY_UNTIL = 0.9  # the progress, after which the processes alone confirm the best
VALLEY_MAX_VARIABLES = 20
VALLEY_POINTS_PER_COEFFICIENT = 1.5
VALLEY_FLOOR_POINTS = 8  # the best, which count about alike
VALLEY_ERROR_SHARE = 0.5  # the share of the coefficients' error by which each step varies them
VALLEY_RADIUS = 0.3  # at most, and at least a tenth of it

# The search for the most promising point

ELITE_SIZE = 5
FIRST_CANDIDATES = 300
RANDOM_CANDIDATES = 0.15  # their share
CANDIDATE_DECADES = (-2.0, -0.5)  # of the size of a step
ALONG_CHANCE = 0.4  # of a further step along the line between two of the elite
REFINING_SIZES = (0.15, 0.05)  # the largest steps, in each further round
REFINING_CANDIDATES = 100
REFINED_LEADERS = 6
SWITCH_CHANCE = 0.25  # of another option
SNAP_CHANCE = 0.15  # that a candidate's variables go to any bound
SNAP_DISTANCE = 0.15  # within this

LOOSE_CHANCE = 0.6  # of taking the best of a few candidates instead, where values are rough
LOOSE_CANDIDATES = 24
LOOSE_SIZE = 0.15
OPTION_REACH = 1.3  # multiplies that size, around a neglected option's best point
GOOD_SHARE = 0.2  # of the points, from which those candidates come

# Expected hypervolume. Margins are in extents of the front.

RAYS = 40
DEPTHS_PER_RAY = 6
SHALLOWEST_DEPTH = 0.01  # as a share of a ray's undominated part
REFERENCE_MARGIN = 0.15
IDEAL_MARGIN = 0.15
FAR_REFERENCE_CHANCE = 0.25
FAR_REFERENCE = (0.3, 1)  # how far towards the range of all values, on a logarithmic scale
LEAST_SPAN_QUANTILE = 0.15  # an objective's extent reaches at least to this quantile of its values
STRAY_TRADE_OFF = 0.003  # a point that gains less for each unit it loses does not set the extent

# The sizes that it is made for, for one exact objective and for the forms with only processes

MAX_OBJECTIVES = 5
MAX_VARIABLES = (100, 50)
MAX_CONSTRAINTS = (50, 20)
MAX_EVALUATIONS = (2000, 1000)
