# What the other scripts share. They source it, with $root set to the checkout.
# shellcheck shell=bash

build_packages=(gcc libc6-dev meson ninja-build pkg-config python3
                libgsl-dev libxxhash-dev libopenmpi-dev openmpi-bin
                librsvg2-bin fonts-liberation)
clang_packages=(clang libclang-rt-dev)
test_packages=(libcriterion-dev python3-pytest python3-jsonschema python3-numpy python3-scipy
               python3-pandas python3-cloudpickle python3-emcee r-cran-posterior
               python3-matplotlib python3-nbclient python3-ipykernel
               g++ gfortran binutils mpich locales
               chromium chromium-driver python3-selenium)

# npm fetches the libraries that draw the report's figures, unless a tarball brought them.
if ! command -v npm >/dev/null && [[ ! -d $root/reports/page/vendor ]]; then
    build_packages+=(npm)
fi
# `report --figures` runs them.
command -v node >/dev/null || build_packages+=(nodejs)

# Installs the Debian packages that are missing. All output goes to standard error.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: see that the equivalents of these are installed: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    quietly "${as_root[@]}" apt-get update
    quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}"
}

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || { echo "$output" >&2; return 1; }
}

# configure FOLDER [OPTION...]: sets a build folder up, or gives it these options.
configure() {
    local folder=$root/$1
    shift
    if [[ ! -f $folder/build.ninja ]]; then
        echo "Building in ${folder#"$PWD"/}, which takes a minute or more the first time" >&2
        quietly meson setup "$folder" "$root" "$@"
    elif (($#)); then
        quietly meson configure "$folder" "$@"
    fi
}

conda_tool() {
    type -P micromamba || type -P mamba || type -P conda ||
        { echo "This needs micromamba, mamba or conda on the PATH." >&2; return 1; }
}

# conda_environment NAME PACKAGE...: makes build/NAME from conda-forge, unless it has just these. It
# takes the micromamba, mamba or conda that it finds, and downloads none.
conda_environment() {
    local folder=$root/build/$1 tool
    shift
    [[ $(cat "$folder/packages" 2>/dev/null) != "$*" ]] || return 0
    tool=$(conda_tool) || exit 2
    echo "Installing $* from conda-forge" >&2
    rm -rf "$folder"
    quietly "$tool" create --yes --prefix "$folder" --override-channels --channel conda-forge "$@"
    echo "$*" >"$folder/packages"
}

# The libraries that are kernels. UltraNest is built for no later Python.
rivals_python=$root/build/rivals/bin/python
install_rivals() {
    conda_environment rivals python=3.11 nautilus-sampler dynesty ultranest pymultinest emcee \
        ptemcee zeus-mcmc
}

# Stan, PyMC and NumPyro. ArviZ 0 reads chain files itself, and arviz-base, the part of ArviZ 1 that
# reads, can stand beside it.
peers_python=$root/build/peers/bin/python
install_peers() {
    conda_environment peers cmdstan cmdstanpy 'arviz<1' arviz-base pymc numpyro cloudpickle
    export CMDSTAN=$root/build/peers/bin/cmdstan
}
