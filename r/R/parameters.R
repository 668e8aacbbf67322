# The parameters of a function: how many, their names, and their ranges. Wherever values have
# names, those decide over their order.

names_ends <- function(labels) {
  any(tolower(labels) %in% c("lower", "low")) && any(tolower(labels) %in% c("upper", "high"))
}

# A matrix with a row for each parameter, and the two ends as columns.
pairs_of <- function(ranges, name) {
  if (is.null(ranges)) return(NULL)
  if (is.data.frame(ranges)) {
    if (identical(dim(ranges), c(2L, 2L)) && !names_ends(names(ranges)))
      refuse(name, ": this table could have a parameter in each row, or in each column. Name its ",
             "columns lower and upper, or give a list of pairs")
    ranges <- as.matrix(ranges)
  }
  if (is.list(ranges) && all(lengths(ranges) == 2)) {
    if (name == "box" && length(ranges) == 2 && is.null(names(ranges)))
      refuse("box: these could be two corners, or two parameters' ranges. Name the parameters, ",
             "or give cbind(low, high)")
    ranges <- do.call(rbind, ranges)
  } else if (is.numeric(ranges) && !is.matrix(ranges)) {
    ranges <- matrix(ranges, 1)
  }
  if (names_ends(rownames(ranges)))
    refuse(name, ": expected a pair for each parameter. For two corners, give cbind(low, high)")
  if (!is.numeric(ranges) || ncol(ranges) != 2 || anyNA(ranges))
    refuse(name, ": expected c(low, high), a list of such pairs, or a matrix with one in each ",
           "row. Inf stands for no bound")
  ranges
}

ends_of <- function(pairs, side) if (length(pairs)) stats::setNames(pairs[, side], rownames(pairs))

# list(mu = c(1, 2)) stands for mu[1] and mu[2].
numbers_of <- function(values, name) {
  if (is.null(values)) return(NULL)
  if (is.list(values) && all_named(values))
    values <- stats::setNames(unlist(values, use.names = FALSE),
                              elements(names(values), lengths(values)))
  if (!is.numeric(values) || !length(values) || anyNA(values))
    refuse(name, ": expected numbers, not ", shown(values))
  if (!is.null(names(values)) && !all_named(values))
    refuse(name, ": give each value a name of its own, or none")
  c(values)
}

elements <- function(stems, counts, indexed = counts > 1) {
  unlist(Map(function(stem, count, index) {
    if (index) sprintf("%s[%d]", stem, seq_len(count)) else stem
  }, stems, counts, indexed), use.names = FALSE)
}

stem_of <- function(labels) sub("\\[[0-9]+\\]$", "", labels)

# NULL for priors in a text or a file, which only the command reads.
prior_labels <- function(priors) {
  if (is.null(names(priors))) return(NULL)
  stems <- stem_of(names(priors))
  indexed <- stems != names(priors)
  counts <- rep(1, length(stems))
  counts[indexed] <- as.numeric(sub(".*\\[([0-9]+)\\]$", "\\1", names(priors)[indexed]))
  elements(stems, pmin(counts, 1001), indexed)
}

implied_labels <- function(vectors) {
  labels <- Filter(length, lapply(vectors, names))
  if (!length(labels)) return(NULL)
  labels <- labels[lengths(labels) == max(lengths(labels))]
  if (length(unique(labels)) > 1)
    refuse(toString(unique(names(labels))), ": these name other parameters, or in another order. ",
           "Give their order as names = c(...)")
  labels[[1]]
}

# A parameter that is left out gets `default`. If that is NULL, it must be among the `optional`.
in_order <- function(values, labels, name, default = NULL, optional = NULL) {
  if (is.null(names(values))) return(values)
  if (is.null(labels))
    refuse(name, ": names need priors = list(...). With priors in a text or a file, give the ",
           "values in that order, without names")
  unknown <- setdiff(names(values), c(labels, stem_of(labels)))
  if (length(unknown))
    refuse(name, ": ", unknown[1], " is none of the parameters, ", toString(labels, 200))
  at <- match(labels, names(values))
  at[is.na(at)] <- match(stem_of(labels), names(values))[is.na(at)]
  if (!is.null(default)) return(ifelse(is.na(at), default, values[at]))
  lacking <- setdiff(labels[is.na(at)], optional)
  if (length(lacking)) refuse(name, ": there is no value for ", lacking[1])
  unname(values[at[!labels %in% optional]])
}

modes_of <- function(modes, labels, dim) {
  if (is.null(modes)) return(NULL)
  if (is.data.frame(modes)) modes <- as.matrix(modes)
  if (is.matrix(modes)) modes <- lapply(seq_len(nrow(modes)), function(k) modes[k, ])
  if (!is.list(modes)) modes <- if (isTRUE(dim == 1)) as.list(unname(modes)) else list(modes)
  lapply(unname(modes), function(mode) {
    I(in_order(numbers_of(mode, "modes"), labels, "modes"))
  })
}

# The target's `options`, and the experiment's `start`.
describe_parameters <- function(given) {
  start <- numbers_of(given$start, "start")
  priors <- given$priors
  ranges <- Filter(Negate(is.null), given[c("bounds", "lower", "upper", "box", "names")])
  if (!is.null(priors)) {
    if (length(ranges)) refuse(names(ranges)[1], ": the priors say that, so leave it out")
    labels <- prior_labels(priors)
    is_fixed <- function(prior) length(prior) == 1 && !is.na(suppressWarnings(as.numeric(prior)))
    fixed <- prior_labels(Filter(is_fixed, priors))
    return(list(start = in_order(start, labels, "start", optional = fixed), named = TRUE,
                options = list(dim = given$dim,
                               modes = modes_of(given$modes, labels, length(labels)))))
  }
  if (!any(c("bounds", "lower", "upper", "box") %in% names(ranges)))
    refuse("say where to search: give priors, as in list(mu = \"normal(0, 10)\"); or bounds, ",
           "as in list(mu = c(-5, 5)); or dim and a box, as in dim = 2, box = c(-10, 10)")
  if (!is.null(given$bounds) && !is.null(c(given$lower, given$upper)))
    refuse("bounds: it stands for lower and upper, so give one or the other")
  bounds <- pairs_of(given$bounds, "bounds")
  box <- pairs_of(given$box, "box")
  lower_name <- if (length(bounds)) "bounds" else "lower"
  lower <- numbers_of(ends_of(bounds, 1) %||% given$lower, lower_name)
  upper <- ends_of(bounds, 2) %||% numbers_of(given$upper, "upper")
  low <- numbers_of(ends_of(box, 1), "box")
  vectors <- c(if (length(bounds)) list(bounds = lower) else list(lower = lower, upper = upper),
               list(box = low, start = start))
  if (!is.null(given$names) && (!is.character(given$names) || anyNA(given$names)))
    refuse("names: expected texts, not ", shown(given$names))
  labels <- unname(given$names) %||% implied_labels(vectors)
  dim <- given$dim %||% max(length(labels), lengths(vectors))
  # One pair may be meant for every coordinate of a longer vector.
  if (is.null(c(given$dim, labels, start)) && dim == 1 && !is.list(given$bounds))
    refuse("dim: give the number of parameters")
  dim <- whole_number(dim, "dim", 1, 1000)
  if (length(labels) && length(labels) != dim)
    refuse("there are ", dim, " parameters, but names for ", length(labels),
           ". Give them all as names = c(...)")
  listed <- function(values, ...) if (length(values)) I(in_order(values, labels, ...))
  list(start = in_order(start, labels, "start"), named = !is.null(labels), options = list(
    dim = dim, names = if (length(labels)) I(labels), modes = modes_of(given$modes, labels, dim),
    lower = listed(lower, lower_name, -Inf),
    upper = listed(upper, "upper", Inf),
    box = if (length(box)) list(listed(low, "box"), listed(ends_of(box, 2), "box"))))
}
