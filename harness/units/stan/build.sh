# Compiles FOLDER/model.hpp, which stanc wrote, into FOLDER/object:
#   sh build.sh CMDSTAN FOLDER TLS_MODEL SYSTEM_FLAGS
# It writes nothing in CmdStan, which may belong to someone else.
set -eu
cmdstan=$1 folder=$2 tls_model=$3 system_flags=$4 here=$(dirname "$0")
math=$cmdstan/stan/lib/stan_math
last() { for match; do :; done; printf '%s' "$match"; }
setting() { sed -n "s/^$1 *[:?]*= *//p" "$cmdstan/make/local" 2>/dev/null | tail -n 1; }
sundials=$(last "$math"/lib/sundials_[0-9]*)

# conda-forge's CmdStan names a newer TBB in make/local. Any other has built its own.
tbb_include=$(setting TBB_INC) tbb=$(setting TBB_LIB)
: "${tbb_include:=$(last "$math"/lib/tbb_[0-9]*)/include}" "${tbb:=$math/lib/tbb}"
tbb_library=$(last "$tbb"/libtbb.so.[0-9]*)
[ -e "$tbb_library" ] || tbb_library=$tbb/libtbb.dylib
if [ ! -e "$tbb_library" ]; then
    [ "$(setting TBB_LIB)" ] || { echo "CmdStan is not built: run make build in $cmdstan"; exit 1; }
    tbb_library=-ltbb
fi
macros=
[ -e "$tbb_include/tbb/tbb_stddef.h" ] || macros=-DTBB_INTERFACE_NEW
! grep -Eq 'reduce_sum|map_rect' "$folder/model.hpp" || macros="$macros -DMB_STAN_REDUCES"

# CmdStan's own SUNDIALS may not be position-independent, so it is compiled here, once.
set --
if grep -Eq '(ode_(bdf|adams|adjoint)|dae|algebra_solver|solve_newton)[a-z_]*[(<]' "$folder/model.hpp"
then
    solvers=$here/$(printf '%s' "$sundials" | cksum | tr ' ' -).a
    if [ ! -e "$solvers" ]; then
        mkdir "$folder/solvers"
        (
            cd "$folder/solvers"
            for source in "$sundials"/src/cvodes/*.c "$sundials"/src/idas/*.c \
                "$sundials"/src/kinsol/*.c "$sundials"/src/sundials/*.c \
                "$sundials"/src/nvector/serial/*.c "$sundials"/src/sunmatrix/band/*.c \
                "$sundials"/src/sunmatrix/dense/*.c "$sundials"/src/sunlinsol/band/*.c \
                "$sundials"/src/sunlinsol/dense/*.c "$sundials"/src/sunnonlinsol/*/sun*_newton.c \
                "$sundials"/src/sunnonlinsol/*/sun*_fixedpoint.c; do
                case ${source##*/} in f* | sundials_profiler.c | sundials_xbraid.c) continue ;; esac
                ${CC:-cc} -O2 -fPIC -w -DNO_FPRINTF_OUTPUT -I"$sundials/include" \
                    -I"$sundials/src/sundials" \
                    -include "$sundials/include/stan_sundials_printf_override.hpp" -c "$source"
            done
            ar rcs all.a ./*.o
        )
        mv "$folder/solvers/all.a" "$solvers"
    fi
    set -- "$solvers"
fi

# shellcheck disable=SC2086
${CXX:-c++} -std=c++17 -O3 -shared -fPIC -pthread -w -fvisibility=hidden -ffp-contract=off \
    -ftls-model="$tls_model" $system_flags \
    -DSTAN_THREADS -D_REENTRANT -DBOOST_DISABLE_ASSERTS $macros ${CXXFLAGS:-} \
    -I"$folder" -I"$cmdstan/stan/src" -I"$math" -I"$(last "$cmdstan"/stan/lib/rapidjson_*)" \
    -I"$(last "$math"/lib/eigen_[0-9]*)" -I"$(last "$math"/lib/boost_[0-9]*)" \
    -I"$sundials/include" -I"$sundials/src/sundials" -isystem "$tbb_include" \
    -iquote "$here" "$here/shim.cpp" -o "$folder/object" "$@" "$tbb_library" -Wl,-rpath,"$tbb"
