# Compiled code that the user has loaded, by dyn.load() or Rcpp. An address means nothing in another
# process, so it travels as its library and its name.

file_advice <- paste("Put the code that sets it up in a file that defines log_density, and give",
                     "that file as the target: see ?modebench::sample")

pointer_advice <- paste("The function uses an external pointer, which cannot be sent to other",
                        "processes.", file_advice)

own_libraries <- function() {
  theirs <- vapply(.dynLibs(), `[[`, "", "path")
  Filter(function(dll) {
    file.exists(dll[["path"]]) && !dll[["path"]] %in% theirs && !startsWith(dll[["path"]], R.home())
  }, unclass(getLoadedDLLs()))
}

# Rcpp leaves the R code that names its symbols beside the library. Others are among the `texts`.
find_symbol <- function(pointer, texts) {
  for (dll in own_libraries()) {
    scripts <- list.files(dirname(dll[["path"]]), "\\.cpp\\.R$", full.names = TRUE)
    code <- as.character(unlist(lapply(scripts, readLines, warn = FALSE)))
    for (name in union(unlist(regmatches(code, gregexpr("sourceCpp_[0-9]+_\\w+", code))), texts)) {
      found <- tryCatch(getNativeSymbolInfo(name, dll)$address, error = function(condition) NULL)
      if (identical(found, pointer)) return(c(dll[["path"]], name))
    }
  }
}

symbol_from <- function(source) {
  if (startsWith(source[2], "sourceCpp_")) loadNamespace("Rcpp")
  loaded <- Filter(function(dll) dll[["path"]] == source[1], unclass(getLoadedDLLs()))
  getNativeSymbolInfo(source[2], if (length(loaded)) loaded[[1]] else dyn.load(source[1]))$address
}
