# What conda-forge's own pinning gives a feedstock.
c_stdlib:
  - if: linux
    then: sysroot
    else: macosx_deployment_target
c_stdlib_version:
  - if: linux
    then: "2.28"
    else: "11.0"
c_compiler_version:
  - if: linux
    then: "15"
