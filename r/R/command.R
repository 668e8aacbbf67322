# Runs the modebench command.

find_command <- function() {
  named <- Sys.getenv("MODEBENCH_COMMAND")
  path <- if (nzchar(named)) path.expand(named) else "modebench"
  if (!grepl("/", path)) path <- unname(Sys.which(path))
  if (is_file(path) && file.access(path, 1) == 0) return(normalizePath(path))
  refuse(if (nzchar(named)) paste0("MODEBENCH_COMMAND is ", named, ", which is not a program.")
         else "the modebench command is not on the PATH.",
         "\nThis package needs it. To install it, run this in modebench's sources ",
         "(docs/install.md has other ways):\n",
         "    meson setup build-install --prefix ~/.local --libdir lib -Dtests=disabled\n",
         "    meson install -C build-install\n",
         "If R does not find it then, put this line in ~/.Renviron, and restart R:\n",
         "    MODEBENCH_COMMAND=~/.local/bin/modebench")
}

# Workers get this R and its libraries. R CMD check sets R_TESTS to a file that they would not find.
# COLUMNS would break the command's messages into lines.
command_environment <- function(extra) {
  libraries <- unique(c(.libPaths(), dirname(find.package("modebench"))))
  own <- c(extra, R_TESTS = "",
           MODEBENCH_RSCRIPT = Sys.getenv("MODEBENCH_RSCRIPT", file.path(R.home("bin"), "Rscript")),
           R_LIBS = paste(libraries, collapse = ":"))
  inherited <- unclass(Sys.getenv())
  c(inherited[!names(inherited) %in% c(names(own), "COLUMNS")], own)
}

# The short tables of a run, as lines. The command also checks its summary against the schema.
report_on <- function(folder) {
  output <- tempfile(tmpdir = tempdir(check = TRUE))
  on.exit(unlink(output))
  ended <- processx::run(find_command(), c("report", folder, "--format", "brief"), stdout = output,
                         env = command_environment(c(COLUMNS = getOption("width"))),
                         error_on_status = FALSE)
  if (ended$status != 0) refuse(gsub("^modebench: |\n( |$)", "", ended$stderr))
  readLines(output, encoding = "UTF-8")
}

# Returns its `status`, its `error`, and the `warnings` that R gave in the workers.
watch_command <- function(words, scratch, progress, experiment, meanwhile) {
  log <- file.path(scratch, "messages")
  file.create(log)
  process <- processx::process$new(find_command(), words, stderr = log,
                                   env = command_environment(c(MODEBENCH_R_SESSION = scratch)))
  # The guard's input closes if R is killed, and the run then stops too.
  guard <- processx::process$new("/bin/sh", c("-c", 'read -r line; kill "$0"', process$get_pid()),
                                 stdin = "|")
  messages <- file(log, "r", blocking = FALSE)
  listener <- new_listener(progress, experiment)
  on.exit({
    guard$kill()
    end_process(process)
    listener$clear()
    close(messages)
  })
  repeat {
    process$wait(100)
    ended <- !process$is_alive()
    if (ended) cat("\n", file = log, append = TRUE)
    listener$take(readLines(messages, warn = FALSE, skipNul = TRUE))
    if (ended) break
    if (!is.null(meanwhile)) meanwhile()
  }
  c(list(status = process$get_exit_status()), listener$heard())
}

# After Ctrl-C, the command gets the time to store what has finished. A second one kills it.
end_process <- function(process) {
  on.exit(process$kill())
  if (process$is_alive()) {
    process$interrupt()
    process$wait(60000)
  }
}

# Tells the command's own messages from what the model prints, which it passes on. The model may
# leave a line open, so the former need not start one.
new_listener <- function(progress, experiment) {
  error <- warnings <- character()
  drawn <- FALSE
  clear <- function() {
    if (drawn) message("\r", strrep(" ", 40), "\r", appendLF = FALSE)
    drawn <<- FALSE
  }
  ours <- paste0("(modebench: |warning from R|warning: ", experiment, "[^:]*: |",
                 "[0-9]+% done, [0-9.]+ [a-z]+ left$|",
                 "(report|summary|draws): .*/(report.html|summary.json|chain-\\*.csv)$).*")
  take <- function(lines) {
    lines <- iconv(lines, "UTF-8", "UTF-8", sub = "byte")
    if (!length(lines)) return()
    at <- regexpr(ours, lines)
    traced <- startsWith(lines, "  | ") & (length(error) | cumsum(grepl("modebench: ", lines)))
    at[traced] <- 1
    own <- substring(lines, at)[at > 0]
    printed <- ifelse(at > 0, substring(lines, 1, at - 1), lines)
    if (any(nzchar(printed))) {
      clear()
      writeLines(printed[nzchar(printed)])
    }
    after <- function(start) sub(start, "", grep(start, own, value = TRUE))
    error <<- c(error, after("^(modebench: |  \\| )"))
    warnings <<- union(warnings, after("^warning from R:? "))
    for (line in if (progress) grep("^[0-9]+% done", own, value = TRUE)) {
      message("\r", format(line, width = 40), appendLF = FALSE)
      drawn <<- TRUE
    }
  }
  list(take = take, clear = clear, heard = function() {
    list(error = paste(error, collapse = "\n"), warnings = warnings)
  })
}
