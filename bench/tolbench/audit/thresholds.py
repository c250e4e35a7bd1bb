"""Every number that decides an audit's verdict, cause, warning or repair, with its reason.

Most err toward "sound", because a false alarm costs more trust than a missed leak. `make trust`
measures both, so run it after a change here. Limits on time and on the length of the output decide
no verdict, and stay beside the code that they limit.
"""

from gmpy2 import mpq

from tolbench_solvers.documented import Documented, Limit

# ---- Tolerances that are assumed ----

ANY_SOLVER = Documented(
    row=Limit(1e-6),
    integrality=Limit(1e-5),
    optimality=Limit(1e-6),
    relative_gap=Limit(1e-4),
    absolute_gap=Limit(1e-5),
    relative=True,
)
"""For an answer of unknown origin: the loosest usual defaults, so that it is blamed the least."""
USUAL_TOLERANCE = mpq(1, 10**6)
"""Objectives are compared as if τ were at least this. Tighter tolerances get no harsher judge."""
LARGEST_TOLERANCE = 0.5
"""From here on, a value would count as two different integers."""

# ---- Do the values hold? ----

MATERIAL_SHARE = 1e-3
"""A value is wrong if it must move by more than this share of its real range to be feasible.
Less than 0.1% is below the accuracy of most models' data."""
SMALL_SHARE = 1e-6
"""The same for an answer that a user brings, where a row is visibly violated beyond any tolerance.
No solver's noise explains that, so a wide range must not excuse it."""
TOLERANCES_OF_SLACK = 10
"""Each value may also move by this many τ, since the tolerances of several rows add up."""
RANGE_WITHOUT_A_SCALE = 10.0
"""Where every continuous value is next to 0, nothing tells a variable's real range. With this
one, it may be off by the 0.01 that does not show in two decimal places."""
LARGEST_OFFSET = 1000
"""A relative tolerance counts on a value up to this many times its real range. The rest of the
value is an offset, such as a meter reading or a timestamp, and must excuse nothing."""
LARGE_FRACTION = mpq(1, 1000)
"""An integer further than this from whole was not meant as whole. It is ten times the loosest
integrality tolerance among the built-in settings."""
VISIBLE_VIOLATION = mpq(1, 100)
"""A violation above this shows in values that are printed to two places."""
ACROSS_THE_GAP = mpq(99, 100)
"""A value that covers this share of a split's gap lies in the next interval, but for rounding."""
NOT_GIVEN = 1e15
"""A value that a file leaves out gets a huge uncertainty. No printed value has one this large."""

# ---- Is the objective right? ----

FLOOR_FACTOR = 100
"""A reported objective may always be off by this many τ, which is 1e-4 at the usual τ. That allows
for many variables that each use their tolerance."""
TOTAL_FACTOR = 10
"""It may be off by more, up to this many τ times the size of all the objective's terms."""
CHANGED_FACTOR = 100
"""That larger allowance is also at most this many τ times the terms that differ from the exact
solution, which keeps a large fixed cost from hiding an error."""
HARMLESS_FACTOR = 1000
"""An answer that keeps to its tolerances, with values that hold and the best integers, may be off
by this many integrality tolerances times the objective's terms. That is 0.1% at 1e-6. With less,
tolerance could mislead on most models with a fixed charge or a price tier."""
LARGEST_HARMLESS_SHARE = mpq(1, 100)
"""That share stops growing here, however loose the tolerance is."""
HARMLESS_COST_ERROR = mpq(1, 100)
"""Such an answer may always be off by this much, which does not show in two decimal places."""
SUMMATION_ERROR = mpq(1, 10**12)
"""The share of a sum that adding thousands of doubles, each with 16 digits, can get wrong."""
TIE = mpq(1, 10**9)
"""A rival solution must gain more than this share of the costs in which the two differ. Solvers
treat smaller differences as zero."""

# ---- Rounded data ----

PROGRAM_DIGITS = 12
"""A fraction with this many significant digits came from a program. PuLP prints 12."""
FEWEST_DIGITS = 9
"""Beside such numbers, one this long has most likely lost trailing zeros. People type fewer."""
DOUBLE_DIGITS = 15
"""A number this long is a whole double. It carries the error of the sums that made it."""
WIDEST_SPACING = mpq(1, 10**7)
"""That of doubles near 1e9. A number whose last bit is larger is rather a power of two as meant."""
ROUNDINGS_IN_A_CONSTANT = 4
"""A constant that a library has folded may be off by this many spacings of its terms."""
ERROR_BEFORE_PRINTING = mpq(1, 10**14)
"""The share by which a double may already be off when a program rounds it for printing."""

# ---- Which rows are to blame? ----

LEAST_BLAME = mpq(1, 100)
"""A row is named if its share of the error is at least this part of the worst row's."""
LEAKING_SHARE = mpq(1, 2)
"""An integer's fraction is the cause of a violation if it accounts for this much of it."""
TINY_COEFFICIENT = mpq(1, 10**4)
"""With a coefficient this small, the usual τ lets its variable be off by a visible 0.01."""

# ---- Splits inside a model ----

WIDEST_FLOOR_GAP = mpq(1, 2)
"""Rows are a floor if they leave out at most this share of each step. With more, they are rather
a range around the multiples of a lot size."""
NEVER_TIGHT = 1e-6
"""A row cannot hold anything if the others keep it slack by this share of its side. That is far
above the error of working out their bounds in doubles."""

# ---- Infeasible models ----

LEAST_ROUND_M = 1000
"""In `x <= 50 y`, 50 is a capacity. A round number from here up may well be a big M."""

# ---- Solve, check, cut ----

LARGEST_CUT_LEAK = 0.1
"""A cut's row is missed by 1 in a wrong answer. Its numbers times the tolerance stay below this."""
LARGEST_LINKING_M = 10**9
"""An indicator is given to a solver as a big M up to this size. A larger one holds nothing."""
GAP_WITHIN_ROUNDING = mpq(1, 10**8)
"""A gap below this share of its breakpoint could be closed by the rounding that is allowed to the
numbers in its rows. Those are 12 digits of an M that may be 1,000 times the breakpoint."""

# ---- Solver bugs ----

CLEAR_VIOLATION = 1000
"""A clear violation is this many times the tolerance. Solvers apply their tolerances to scaled
rows, so smaller ones are common, and their maintainers do not count them as bugs."""
CLEAR_LOSS = 10
"""A clearly missed optimum is worse by this many times what the tolerances could account for."""

# ---- Exposure ----

TOLERANCE_USED = mpq(9, 10)
"""The share of each tolerance that a witness may use, so that it still keeps to it as doubles."""
REAL_LOSS = mpq(1, 1000)
"""A witness with a feasible assignment must cost this share more than the best. Any tolerance
lets a solver mistake a near tie, so that alone is no exposure."""

# ---- Repairs ----

NOTABLE_LEAK = mpq(1, 1000)
"""An M that no wrong answer points to is repaired only if it lets this much pass, in units of the
row's other variables. Smaller ones are left as the modeller wrote them."""
LARGEST_STAGED_LEAK = mpq(1, 10)
"""Staging is no repair if the staged M still lets more than this pass, in the same units."""
WORTHWHILE_IF_BLAMED = mpq(9, 10)
"""A row that is to blame gets a new M if that is below this share of the old one."""
WORTHWHILE_OTHERWISE = mpq(1, 10)
"""Any other row is changed only for a tenfold gain, which keeps the repair short."""
SCALING_MARGIN = 100
"""A row is scaled until its violation is this many τ, so that no solver can overlook it."""
LARGEST_SCALED_NUMBER = 10**9
"""Scaling stops here. Doubles above it are spaced about 1e-7 apart, as wide as a tolerance."""
SMALLEST_COST = mpq(1, 1000)
"""The objective is scaled until each cost is this large: 1,000 times the optimality tolerance."""
LEAST_OBJECTIVE_FACTOR = mpq(1000)
"""Costs that are large but nearly equal need scaling too, so the factor is at least this."""
WIDEST_EPSILON = mpq(1, 100)
"""A gap up to this wide is an ε, which a repair may change. A wider one may be a minimum lot."""
EPSILON_SHARE = mpq(1, 1000)
"""So is a gap that is at most this share of its breakpoint, as between 2,500 and 2,501."""
COMPUTED_GAP_FACTOR = 20
"""So is a gap of three digits or more, from its safe gap up to this many times that. `add_split`
chooses such gaps, and the solvers' tolerances differ tenfold."""
ROOM_AT_THE_OPTIMUM = 10
"""Where nothing bounds a variable, an M allows this many times the largest value at the optimum."""
LEAST_OFFSET = 10**4
"""A value from here up is worth shifting, since a relative tolerance allows it a visible 0.01."""
NEAR_THE_ORIGIN = mpq(1, 100)
"""It is shifted only by a bound that lies within this share of it."""
TINY_VALUE = mpq(1, 10**5)
"""A variable whose best value is at most this, ten times the usual τ, gets a smaller unit."""
WIDER_GAP_FOR_PLAINNESS = 10
"""A repair that only widens a gap is easier to keep than one that also cuts each M to today's data.
So it comes first, unless it rules out over this many times as many values."""

GAP_MARGIN = 1.1
"""A gap is widened to this multiple of the safe gap, which itself grows as the rows change."""
ONE_SIDED_MARGIN = 10
"""The same for a limit with no opposite row. The other rows on its variables need room too."""
