/* The reader of mixture files. */
#include "numerics/linear.h"
#include "numerics/scalar.h"
#include "support/json.h"
#include "support/limits.h"
#include "targets/mixture/model.h"

/* In one dimension a point may be a bare number. */
static bool read_point(const mb_document *document, const mb_json *node, int dim, double *out) {
    if (dim > 1 || !mb_json_is_number(node))
        return mb_json_read_numbers(document, node, dim, out);
    *out = node->number;
    return mb_json_check_number(document, node, -DBL_MAX, DBL_MAX, false);
}

static bool check_list(const mb_document *document, const mb_json *list, int count) {
    if (mb_json_is_list(list) && mb_json_count(list) == count)
        return true;
    return mb_json_fault(document, list, "expected a list with one entry for each of the %d means",
                         count);
}

static bool read_positives(const mb_document *document, const mb_json *list, int count, double min,
                           double *out) {
    if (!check_list(document, list, count))
        return false;
    for (const mb_json *item = list->child; item; item = item->next) {
        if (!mb_json_check_number(document, item, MB_POSITIVE, 1e100, false) ||
            !mb_json_check_number(document, item, min, 1e100, false))
            return false;
        *out++ = item->number;
    }
    return true;
}

static bool read_covariances(const mb_document *document, const mb_json *list,
                             mb_mixture *mixture) {
    int dim = mixture->dim;
    double *factor = mixture->factors;
    if (!check_list(document, list, mixture->count))
        return false;
    for (const mb_json *matrix = list->child; matrix;
         matrix = matrix->next, factor += (size_t)dim * dim) {
        if (!mb_json_is_list(matrix) || mb_json_count(matrix) != dim)
            return mb_json_fault(document, matrix, "expected a matrix of %d rows", dim);
        double *out = factor;
        for (const mb_json *row = matrix->child; row; row = row->next, out += dim)
            if (!read_point(document, row, dim, out))
                return false;
        const char *fault = mb_factor_covariance(factor, dim);
        if (fault)
            return mb_json_fault(document, matrix, "the matrix %s", fault);
    }
    return true;
}

static bool read_means(const mb_document *document, const mb_json *list, mb_mixture *mixture) {
    size_t dim = (size_t)mixture->dim;
    int k = 0;
    for (const mb_json *item = list->child; item; item = item->next, k++) {
        double *mean = mixture->means + k * dim;
        if (!read_point(document, item, mixture->dim, mean))
            return false;
        for (size_t j = 0; j < dim; j++)
            if (fabs(mean[j]) > 1e100)
                return mb_json_fault(document, item, "a coordinate is beyond 1e100");
    }
    return true;
}

static bool read_mixture(const mb_document *document, mb_host *host, mb_mixture **result) {
    static const char *const keys[] = {"weights",     "means",       "sds",
                                       "covariances", "description", NULL};
    const mb_json *root = document->root;
    if (!mb_json_check_keys(document, root, keys))
        return false;
    const mb_json *weights = mb_json_get(root, "weights"), *means = mb_json_get(root, "means"),
                  *sds = mb_json_get(root, "sds"), *covariances = mb_json_get(root, "covariances");
    if (!mb_json_is_list(means) || !means->child)
        return mb_json_fault(document, means, "'means' must be a list of points");
    if (!sds == !covariances)
        return mb_json_fault(document, root, "give either 'sds' or 'covariances'");
    int count = mb_json_count(means),
        dim = mb_json_is_list(means->child) ? mb_json_count(means->child) : 1;
    if (count > MB_MAX_COMPONENTS)
        return mb_json_fault(document, means, "more than the limit of %d components",
                             MB_MAX_COMPONENTS);
    if (dim < 1 || dim > MB_MAX_DIM)
        return mb_json_fault(document, means->child, "the dimension must be from 1 to %d",
                             MB_MAX_DIM);
    /* A number takes two bytes at least, so this refuses only files that would fail anyway. */
    if (2.0 * count * dim * (covariances ? dim : 1) > MB_MAX_FILE_BYTES)
        return mb_json_fault(
            document, means,
            "%d components in %d dimensions cannot fit in a file of the largest size", count, dim);

    mb_mixture *mixture = *result = mb_mixture_create(host, dim, count, sds != NULL);
    mb_fill(mixture->weights, 1, count);
    return read_means(document, means, mixture) &&
           (!weights || read_positives(document, weights, count, MB_POSITIVE, mixture->weights)) &&
           (sds ? read_positives(document, sds, count, 1e-100, mixture->sds)
                : read_covariances(document, covariances, mixture));
}

/* The box reaches five sds past every mean. */
static void set_box(mb_model *model, const mb_mixture *mixture) {
    int dim = mixture->dim;
    double *low = mb_repeated(model->host, INFINITY, dim),
           *high = mb_repeated(model->host, -INFINITY, dim);
    for (int k = 0; k < mixture->count; k++) {
        for (int j = 0; j < dim; j++) {
            double reach = 5 * sqrt(mb_mixture_variance(mixture, k, j));
            low[j] = mb_min(low[j], mixture->means[k * dim + j] - reach);
            high[j] = mb_max(high[j], mixture->means[k * dim + j] + reach);
        }
    }
    model->box_low = low;
    model->box_high = high;
}

mb_mixture *mb_mixture_read(mb_model *model, const char *path) {
    mb_error error;
    mb_mixture *mixture = NULL;
    mb_json *root = mb_json_read(path, &error);
    bool ok = root && read_mixture(&(mb_document){root, path, &error}, model->host, &mixture);
    mb_json_free(root);
    if (!ok)
        return model->host->fail(model->host, "%s", error.message);
    set_box(model, mixture);
    return mixture;
}
