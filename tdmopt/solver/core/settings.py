"""The solver's tuning constants and switches. They change its speed, and never what is true."""

import enum


class Pruning(enum.IntFlag):
    """The rules by which searches skip branches. Tests cross them, to show that no mix loses the optimum."""

    ROOM = enum.auto()  # the sessions left on a link must fit above their releases
    PRICES = enum.auto()  # so must their priced slots
    INTERCHANGEABLE = enum.auto()  # sessions with the same route and slots can swap places
    RESTING = enum.auto()  # a session rests on one that it conflicts with, or begins a wavelength
    BACKJUMP = enum.auto()  # choices in another stretch cannot have caused a dead end
    SOONEST_END = enum.auto()  # each session left must still be able to end in time
    ALIKE_WAVELENGTHS = enum.auto()  # unused wavelengths are interchangeable
    FULL_WAVELENGTHS = enum.auto()  # a session cannot join a wavelength where it would overfill a clique
    WASTE = enum.auto()  # room that no sum of sessions fills is lost to their clique
    PENTAGONS = enum.auto()  # of the sessions that cross two of five links, only two share a slot
    MEMORY = enum.auto()  # sessions that failed once fail again with less room
    PEELING = enum.auto()  # a session that meets all others, or can hide beside a longer one, needs no search


PRUNING = ~Pruning(0)

# Cheap steps
QUICK_SESSIONS = 15_000  # list scheduling places this many in well under a second
SWEEP_CUTS = 16  # cuts from which a large colouring is swept; more seldom differ
FIRST_FIT_ROUNDS = 12  # later rounds are better left to the compiled searches
FIRST_FIT_PATIENCE = 2  # rounds in a row with no shorter frame
FIRST_FIT_PAIRS = 160_000  # pairs of sessions in all rounds: a few hundredths of a second
SWEEP_RUNS = 3_000_000  # runs of colours that fit in a few hundred megabytes
CLIQUE_STEPS = 60_000  # a few hundredths of a second
BUSY_LINKS = 64  # links that the counting bounds try; lighter ones hardly ever decide
GRID_CELLS = 100_000  # pitches × sizes: about a millisecond
SUBSET_SUM_BITS = 50_000_000  # sessions × sums: a few milliseconds
EXHAUSTIVE_SESSIONS = 9  # beyond this, plain Python seldom finishes within its steps
EXHAUSTIVE_STEPS = 3000  # far less time than loading a compiled search
PIN_SEARCH_STEPS = 100_000  # to find transceivers for pins of which only some name theirs: about a second
CUT_LINKS = 1000  # links whose pairs are all tried as cuts; a longer ring has so many spread round it
BUSY_CUTS = 16  # cuts that the counting bounds try
DOMINANCE_CELLS = 50_000_000  # sessions × links, in a table to find the links of a mesh that decide nothing
CUT_GROWING_WORK = 2_000_000  # seeds × nodes², to grow sets of a mesh's nodes: a few hundredths of a second
CLIQUE_LINKS = 60  # the busiest links of a mesh, of which every three are tried as the core of a clique
CLIQUE_TRIPLE_WORK = 200_000_000  # sessions × links³, in matrix products: a few hundredths of a second
CLIQUE_TRIPLES = 4  # the heaviest of those are grown; lighter ones seldom catch up
CLIQUE_GROWING_WORK = 5_000_000  # sessions × all their links, past which growing a clique is not worth its time
LISTED_ROUTES = 32  # a session with no more simple paths has them all listed, and the exact steps then reason on those
LISTED_WITH_MODULATIONS = 128  # the same where longer paths need more slots, which bounds on unlisted ones overlook
SAMPLE_ROUTES = 5  # one with more has its shortest so many listed, as a sample for the steps that need a list
LISTING_WORK = 4000  # paths listed in all: about a tenth of a second

# Linear programs
FLOW_ARCS = 20_000  # rows that the simplex method can still handle
FLOW_CELLS = 4_000_000  # entries in the table of longest paths, or in the first columns
FLOW_PITCHES = 8  # grids tried, coarsest first; fine ones repeat the plain LP
KNAPSACK_CELLS = 3_000_000  # sessions × slots in one table; longer frames get a coarser grid
GAP_CELLS = 500_000  # sessions × slots × wavelengths in one table: a few milliseconds, and no sum of prices overflows
KNAPSACK_SESSIONS = 2000  # more share out so evenly that the load bound is as good
SLICE_ROWS = 1000  # past this many, the time-slice LP seldom converges in time unless it is priced on a ring
GREEDY_COLUMNS = 12  # tried before each exact pricing step; more are mostly the same
PRICING_EFFORT = 0.2  # CP-SAT's deterministic time for that step; it doubles if it decides nothing
PRICE_ROUNDS = 300  # of multiplicative weights, which by then are within a few percent of the best prices
FEWEST_PRICE_ROUNDS = 30  # even if the bound cannot rise, since the prices also guide the rerouting search
SHORTEST_PATH_CELLS = 2_000_000  # nodes × links in one round of shortest paths: a few tenths of a second

# Searches
SKYLINE_SESSIONS = 4500  # its memory is quadratic: 160 MB at this size
WALL_CELLS = 2_000_000  # sessions × (pins, wavelengths and links), to find where pins leave room: a tenth of a second
SKYLINE_SLICE_SECONDS = 0.01  # long enough to hide the cost of a call
PARTITION_SESSIONS = 62  # a set of them is the bits of one integer
PARTITION_FIRST_RUN = 2000  # steps; each run has twice as many as the last
PARTITION_SLICE = 20_000  # steps: about a hundredth of a second, and so how soon it halts
PARTITION_SECONDS = 5e-7  # the cost of one step
PARTITION_PATIENCE = 200  # steps to fit a wavelength's set that may yet grow; most take far fewer
PATIENCE_SHARE = 32  # it also gets this fraction of the run, as a proof without the short sessions is quicker
CLIQUES_LISTED = 300  # a ring can have exponentially many
RING_CLIQUES = 12  # the heaviest of those that are no link's; each slows every step
TIGHT_CLIQUES = 4  # tested for waste; lighter ones have too much to spare
PENTAGONS = 12  # more prune no better
PENTAGON_LINKS = 16  # links from which every five are tried: a few milliseconds
TILING_SESSIONS = 2000  # with more, only a narrow beam ends in time
TILING_IDLE = 0.5  # idle slots for each session; more would outnumber the real tiles
TILING_FIRST_WIDTH = 100  # a narrower beam is hardly quicker
TILING_CELLS = 3_000_000  # sessions × width, which its memory grows with
TILING_WEIGHTS = (1.8, 4.6, 0.8, 1.9)  # a pair, a wall, log(orders at a node), a mean tile's area; fitted to `planted`
LAP_CELLS = 200_000_000  # colours × arcs, to form the first laps: about a second
LAP_SLICE = 5_000_000  # arcs and nodes looked at: about a hundredth of a second
LAP_SECONDS = 2e-9  # the cost of one of those
LAP_PATIENCE = 20  # slices before the first change of aim
LAP_MEMORY = 10_000  # moves over which the appeal of an arc that was loose fades
EJECTION_SESSIONS = 300  # on fewer, it adds nothing to the other tasks
EJECTION_SLICE = 3_000_000  # sessions × steps: a few hundredths of a second
EJECTION_SECONDS = 8e-9  # the cost of one session in one step
DETOUR_PRICES = (-1, 0.5)  # powers of 4: what a path costs beside displacing a session that takes up as much
REROUTINGS_TRIED = 300  # before split sessions are squeezed into a shorter frame: a few milliseconds
REROUTING_POSITIONS = 20_000  # wavelengths × slots; a step tries them all, so with more the ejection search is quicker
REROUTING_CELLS = 20_000_000  # positions × links, in a table of 80 MB
REROUTING_SLICE = 10_000_000  # cells looked at: a few hundredths of a second
REROUTING_SECONDS = 3e-9  # the cost of one of those
LONGEST_PATH = 64  # links on a path that it finds; a longer one would waste more room than it could save
DISPATCH_SESSIONS = 10_000  # a run is quadratic, and takes seconds at this size
DISPATCH_SECONDS = 4e-9  # the cost of one pair of sessions on one wavelength
REBALANCED_SESSIONS = 20  # a move lists 2 × 2¹⁰ subset sums
REBALANCED_WAVELENGTHS = 5  # more would leave each too few of those sessions
REBALANCING_SLICE = 40  # moves: about a hundredth of a second

# Exact models
SMALL_MODEL = 500  # CP-SAT's share of the time shrinks above this size
LARGE_MODEL = 8000  # its shortest run takes seconds, so two kinds of run would leave the searches no worker
USEFUL_MODEL = 100_000  # above this one, `auto` does not ask it to optimise
LATE_MODEL_DELAY = 2.0  # where it seldom helps; it still starts at once if the others wait for their kernels
PLACEMENT_MODEL = 1_000_000  # terms before pins thin them out: about a second to build
LARGEST_MODEL = 400_000  # beyond this a model needs gigabytes, and no solver gets far with it
LATEST_END = 2**56  # of an interval in CP-SAT: past any frame, and a few of them still add up without overflow
BUILT_PER_SECOND = 200_000  # variables and rows added to a model

# Clause learning
LEARNING_SIZE = 200_000  # about the model's clauses: a few tenths of a second to build
LEARNING_SLOTS = 200_000  # sessions × slots; a bound that moves visits every slot on its way
LEARNING_SESSIONS = 40  # with more and no transceivers, the other searches do better
PROVING_SLICE = 1000  # conflicts: about a twentieth of a second
GUIDED_SLICE = 400  # conflicts before the guide changes
PROBING_CONFLICTS = 3000  # for a frame above the bound; a harder one is left for later
CLAUSE_LIFETIME = 300_000  # conflicts for which an idle clause is kept, times the square of its glue
LEARNING_SECONDS = 1.6e-8  # the cost of looking at one clause or arc

# Free routes
SMOOTHING_WORK = 2_000_000  # pairs of sessions × links priced for one move: about a millisecond
SMOOTHING_MOVES = 40  # later moves gain next to nothing
SMOOTHING_CANDIDATES = 300  # the best moves, among which one must keep the links within the frame
LOADING_EFFORT = 0.1  # CP-SAT's deterministic time for a first routing; it doubles after a failure
LOADING_CLIQUES = 200  # added as rows; more slow every later solve
ROUTING_SECONDS = 0.05  # the shortest attempt on one routing; longer ones follow Luby's sequence

# Balanced routing
BALANCING_EFFORT = 4.0  # CP-SAT's deterministic time, so that every machine finds the same routes
BALANCING_SECONDS = 20.0  # a backstop by the clock
BALANCING_GROUPS = 5_000  # variables on which that effort still achieves something
BALANCING_FLOWS = 50_000  # variables for sessions that may take any path; with more, only listed routes are tried
BALANCING_GREEDY_WORK = 10**9  # sessions × links: a few seconds

# Keeping time
SECONDS_PER_BLOCK = 1.3e-5  # to write out and verify; work stops that much before the limit
MESH_BLOCKS = 4  # a block on a mesh takes as long as so many on a ring
SPARE_SECONDS = 0.4  # of the second by which a run may pass its limit
WAKE_SECONDS = 0.1  # the calling thread looks up this often, and so hears Ctrl-C
HEAD_START_SECONDS = 0.1  # the longest that a worker idles to spare a task its imports
EXIT_SECONDS = 60.0  # the wait at exit for a thread that is still inside a solver or the compiler
KERNEL_POLL_SECONDS = 0.03  # a task that waits for a kernel looks for it this often
HURRIED_SECONDS = 10.0  # with less time left, even a lone worker does not wait for a kernel
POLL_SECONDS = 0.01  # a solver is stopped this soon after the bounds meet

# Guarding against faults
CHECKED_BLOCKS = 2000  # up to this size, verifying an offer that ends the work on a part costs next to nothing
KEPT_PACKINGS = 8  # earlier packings to fall back on, if the best fails verification
