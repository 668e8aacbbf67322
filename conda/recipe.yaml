# For rattler-build. It packs the folder above, or the repository that MODEBENCH_GIT names.
context:
  version: 0.1.0
  git: ${{ env.get("MODEBENCH_GIT", default="") }}

package:
  name: modebench
  version: ${{ version }}

source:
  - if: git
    then:
      git: ${{ git }}
    else:
      path: ..
      # Git ignores reports/page/vendor, which holds the libraries for figures.
      use_gitignore: false
      filter:
        exclude: [.git, "build*/**", "output/**", "results/**"]

build:
  number: 0
  python:
    version_independent: true  # it calls the library through ctypes
  script:
    # conda-forge's shared GSL calls OpenBLAS, whose last bits depend on the processor.
    - >-
      meson setup build $MESON_ARGS -Dfigures=enabled -Dmpi=disabled -Dtests=disabled -Dstatic_gsl=true
      -Dpython=true -Dpython.platlibdir="$SP_DIR" -Dpython.bytecompile=-1
    - meson compile -C build -j "$CPU_COUNT"
    - meson install -C build

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ stdlib("c") }}
    - meson >=1.2
    - ninja
    - pkg-config
    - if: git
      then: nodejs  # a clone fetches the libraries for figures with npm
  host:
    - gsl
    - xxhash
    - python
  run:
    - python >=3.10
    - numpy
    - cloudpickle >=2
    - c-compiler  # for models and kernels in C
  ignore_run_exports:
    from_package: [gsl]

tests:
  - package_contents:
      lib: [modebench]
      include: [modebench/run.h]
  - files:
      source: [examples/model.c, examples/model.py]
    script:
      - test "$(modebench --version)" = "modebench ${{ version }}"
      - export XDG_CACHE_HOME="$PWD/cache"
      - modebench sample --target 'examples/model.c:dim=2,box=[-10,10]' --out fit
      - grep -q 'id="vega-lite' fit/report.html
      - python examples/model.py

about:
  summary: Sample multimodal posteriors, and compare MCMC samplers at exactly equal cost
  license: GPL-3.0-or-later AND MIT AND BSD-3-Clause AND BSD-2-Clause AND ISC AND 0BSD AND Unlicense
  license_file:
    - LICENSE
    - python/licences/GSL.txt
    - reports/page/vendor/licences.txt
