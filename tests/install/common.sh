# What scripts/test-install and scripts/test-conda share. They source it after scripts/setup.sh.
# shellcheck shell=bash

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
sources=$scratch/sources
export scratch sources
unset MODEBENCH_LIBRARY MODEBENCH_PYTHON PYTHONPATH LD_LIBRARY_PATH
cp "$root"/examples/{model.c,cauchy_walk.c} "$root"/tests/install/{*.py,program.c} "$scratch"

# First in PATH, each of these folders makes its program fail.
for program in npm python3; do
    mkdir "$scratch/without-$program"
    ln -s "$(type -P false)" "$scratch/without-$program/$program"
done

# expect WHAT PATTERN COMMAND...: the command succeeds, and all that it prints matches the glob.
expect() {
    local what=$1 pattern=$2 output
    shift 2
    # shellcheck disable=SC2053
    if output=$("$@" 2>&1 </dev/null) && [[ $output == $pattern ]]; then
        echo "   $what"
    else
        printf 'Failed: %s\nExpected: %s\nFound: %s\n' "$what" "$pattern" "$output" >&2
        return 1
    fi
}

with_status() { "$@" || echo "status $?"; }

# `meson dist` and `git clone` see commits alone, so the working tree becomes a repository's.
make_repository() {
    mkdir -p "$sources/origin"
    git -C "$root" ls-files --cached --others --exclude-standard -z |
        tar -C "$root" --null --files-from - --ignore-failed-read -c | tar -C "$sources/origin" -x
    quietly git -C "$sources/origin" init
    quietly git -C "$sources/origin" add --all
    quietly git -C "$sources/origin" -c user.name=test -c user.email=test@example.invalid \
        -c commit.gpgsign=false commit --no-verify -m Snapshot
}

# Unpacks that repository's tarball as $sources/tarball.
make_tarball() {
    local origin=$sources/origin
    [[ ! -d $root/reports/page/vendor ]] || cp -r "$root/reports/page/vendor" "$origin/reports/page"
    quietly meson setup "$origin/build" "$origin" -Dtests=disabled -Dfigures=enabled
    quietly meson dist -C "$origin/build" --no-tests --formats gztar
    mkdir "$sources/tarball"
    tar -C "$sources/tarball" --strip-components 1 -xf "$origin"/build/meson-dist/*.tar.gz
}

# The system's copies, shared and static, of the libraries that a package must not count on.
system_libraries() {
    find /usr/lib /usr/local/lib -maxdepth 2 -type f -regextype posix-extended \
        -regex '.*/lib(gsl|gslcblas|xxhash|cjson|sleef|mpi)\.(a|so.*)'
}

# hiding PATHS FUNCTION ARGUMENT...: calls it in a mount namespace of its own, in which these files
# and folders, one a line, are empty.
hiding() {
    unshare --map-root-user --mount bash -euo pipefail -c "$(declare -f)"'
        while read -r path; do
            if [[ -d $path ]]; then mount -t tmpfs none "$path"
            elif [[ -f $path ]]; then mount --bind /dev/null "$path"; fi
        done <<<"$1"
        "${@:2}"' hiding "$@"
}

page_parts() { grep -oE '<thead>|No figures|== vega-lite|id="vega[a-z-]*' "$1" | uniq; }

# expect_page FILE figures|tables
expect_page() {
    local parts='*<thead>*== vega-lite?id="vega?id="vega-lite?id="vega-embed'
    [[ $2 == figures ]] || parts='No figures?<thead>'
    expect "its page has $2" "$parts" page_parts "$1"
}

# Ends a run with SIGTERM once it has begun.
terminated() {
    "$1" compare --target kou-a --kernel ram --budget 1e12 --threads 1 --out stopped &
    while [[ ! -s stopped/journal ]] && kill -0 $!; do sleep 0.1; done
    kill -TERM $!
    with_status wait $!
    grep '"complete"' stopped/summary.json
}

# use_environment FOLDER figures|tables: a user's work with the command and the package there.
use_environment() (
    local command=$1/bin/modebench python=$1/bin/python
    cd "$(mktemp -d -p "$scratch")"
    export PATH=$scratch/without-python3:$PATH XDG_CACHE_HOME=$PWD/cache
    expect "the command samples a model in C" '*2 modes*' \
        "$command" sample --target '../model.c:dim=2,box=[-10,10]' --out in-c
    expect_page in-c/report.html "$2"
    ln -s "$command" linked
    expect "and, through a link, one in the environment's Python" '*2 modes*' \
        ./linked sample --target ../line.py --out in-python
    expect "both have the exact masses, as has the package's own" right \
        "$python" ../judge.py in-c in-python
    expect "MODEBENCH_PYTHON comes first" '*status 2' \
        with_status env MODEBENCH_PYTHON=python3 "$command" sample --target ../line.py --out refused
    expect "a library runs as a kernel" '*emcee*' \
        "$command" compare --target ../line.py --kernel emcee --budget 2000 --replicates 2
    expect "a missing one names its package" '*zeus-mcmc*status 2' \
        with_status "$command" compare --target kou-a --kernel zeus --budget 2000 --out zeus
    expect "a signal leaves a summary" '*status 1?*"complete": false*' terminated "$command"
)
