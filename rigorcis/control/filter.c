/* A safety filter, written by rigorcis $version. It is C99 with no heap, recursion or library.
 *
$description
 *
 *     int rigorcis_filter(const double *state, const double *wanted, double *input);
 *
 * For a state in the certified set, it writes a certified input and returns 1. That input is the wanted one
 * if it is certified, and otherwise one near it. For a state outside the set, or a NaN in either argument,
 * it returns 0 and writes nothing. `wanted` and `input` may be the same array. It keeps no state.
 *
 * The guarantee is about the exact model, and the exact values of the doubles. The plant's own rounding, and
 * that of a simulation, is not covered unless the set was solved with a --margin that exceeds it.
 */

#include <float.h>

#if FLT_RADIX != 2 || DBL_MANT_DIG < 53 || DBL_MAX_EXP < 1024
#error "The tables need doubles of 64 bits."
#endif
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Compile without -ffast-math and -ffinite-math-only: they remove the tests for NaN."
#endif

int rigorcis_filter(const double *state, const double *wanted, double *input);

$constants

/* Box bounds are indices into `lower` and `upper`, which hold each exact coordinate rounded up and down. So
 * a double passes a comparison just when it satisfies the exact bound, and none falls between two boxes.
 *
 * The boxes are arranged in a binary tree of bounding boxes, `nodes`. The root is 1, the children of k are
 * 2k and 2k + 1, and the leaf LEAVES + k has the boxes from first_box[k] up to first_box[k + 1].
 */
$state_tables

static int holds(const coordinate *box, const double *state)
{
    int i;
    for (i = 0; i < STATES; i++)
        if (!(lower[box[2 * i]] <= state[i] && state[i] <= upper[box[2 * i + 1]]))
            return 0;
    return 1;
}

#if INPUTS

/* Box k has the input set set_of[k]. Set s has the input boxes from first_range[s] up to first_range[s + 1].
 * They are rounded inward.
 */
$input_tables

struct search {
    double wanted[INPUTS], best[INPUTS];
    int found;
};

/* Keep a certified input if it is the nearest so far; of two equally near, keep the lower. */
static void offer(struct search *search, const double *input)
{
    double change = 0;
    int j, order = 0;
    for (j = 0; j < INPUTS; j++) {
        const double next = input[j], best = search->best[j], wanted = search->wanted[j];
        if (next < best || next > best) {
            /* The difference of two squares, factored so that a distant wanted input cannot swamp it. */
            change += (next - best) * ((next - wanted) + (best - wanted));
            if (!order)
                order = next < best ? -1 : 1;
        }
    }
    if (!search->found || change < 0 || (change <= 0 && order < 0))
        for (j = 0; j < INPUTS; j++)
            search->best[j] = input[j];
    search->found = 1;
}

static void clamp(double *input, const double *point, const double *range)
{
    int j;
    for (j = 0; j < INPUTS; j++) {
        const double lo = range[2 * j], hi = range[2 * j + 1];
        input[j] = point[j] > hi ? hi : point[j] >= lo ? point[j] : lo; /* even an overflow's NaN lands inside */
    }
}

#if HULLS

/* Set s also has the polytopes from first_hull[s] up to first_hull[s + 1]. Polytope h lies in frames[h], and
 * has facets and corners from first_facet[h] and first_corner[h] on. A facet is a normal, a bound, and a lower
 * value for projections to aim at. The bound is lowered by more than any rounding of a product with a point of
 * the frame, so a point that passes is inside.
 */
$hull_tables

static double dot(const double *a, const double *b)
{
    double sum = 0;
    int j;
    for (j = 0; j < INPUTS; j++)
        sum += a[j] * b[j];
    return sum;
}

/* Offer from + step * direction, if it is provably in the polytope. */
static void propose(struct search *search, unsigned long hull, const double *from, double step,
                    const double *direction)
{
    double point[INPUTS], input[INPUTS];
    unsigned long k;
    int j;
    for (j = 0; j < INPUTS; j++)
        point[j] = from[j] + step * direction[j];
    clamp(input, point, frames[hull]);
    for (k = first_facet[hull]; k < first_facet[hull + 1]; k++)
        if (!(dot(facets[k], input) <= facets[k][INPUTS]))
            return;
    offer(search, input);
}

/* Propose the wanted input, and its projections on each facet and on each segment between two corners. The
 * corners lie slightly inside. With up to three inputs, the nearest point is one of these.
 */
static void search_hull(struct search *search, unsigned long hull)
{
    const double *wanted = search->wanted;
    double along[INPUTS], away[INPUTS], step;
    unsigned long k, l;
    int j;
    propose(search, hull, wanted, 0, wanted);
    for (k = first_facet[hull]; k < first_facet[hull + 1]; k++) {
        step = (facets[k][INPUTS + 1] - dot(facets[k], wanted)) / dot(facets[k], facets[k]);
        if (step < 0)
            propose(search, hull, wanted, step, facets[k]);
    }
    for (k = first_corner[hull]; k < first_corner[hull + 1]; k++)
        for (l = first_corner[hull]; l < k; l++) {
            for (j = 0; j < INPUTS; j++) {
                along[j] = corners[l][j] - corners[k][j];
                away[j] = wanted[j] - corners[k][j];
            }
            step = dot(along, away);
            step = step <= 0 ? 0 : step >= dot(along, along) ? 1 : step / dot(along, along);
            propose(search, hull, corners[k], step, along);
        }
}

#endif

static void search_set(struct search *search, unsigned long set)
{
    double input[INPUTS];
    unsigned long k;
    for (k = first_range[set]; k < first_range[set + 1]; k++) {
        clamp(input, search->wanted, ranges[k]);
        offer(search, input);
    }
#if HULLS
    for (k = first_hull[set]; k < first_hull[set + 1]; k++)
        search_hull(search, k);
#endif
}

#endif

int rigorcis_filter(const double *state, const double *wanted, double *input)
{
    unsigned long node = 1, box;
#if INPUTS
    struct search search = {{0}, {0}, 0};
    int j;
    for (j = 0; j < INPUTS; j++) {
        if (!(wanted[j] <= 0 || wanted[j] > 0))
            return 0;
        search.wanted[j] = wanted[j] > DBL_MAX ? FAR_AWAY : wanted[j] < -DBL_MAX ? -FAR_AWAY : wanted[j];
    }
#else
    (void)wanted;
    (void)input;
#endif
    while (node) {
        if (holds(nodes[node], state)) {
            if (node < LEAVES) {
                node *= 2;
                continue;
            }
            for (box = first_box[node - LEAVES]; box < first_box[node - LEAVES + 1]; box++)
                if (holds(boxes[box], state))
#if INPUTS
                    search_set(&search, set_of[box]);
#else
                    return 1;
#endif
        }
        /* Climb past the right children, then step to the right. Climbing past the root ends the walk. */
        while (node % 2)
            node /= 2;
        if (node)
            node++;
    }
#if INPUTS
    if (search.found)
        for (j = 0; j < INPUTS; j++)
            input[j] = search.best[j];
    return search.found;
#else
    return 0;
#endif
}
