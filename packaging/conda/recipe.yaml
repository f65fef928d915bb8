# `./dev package` builds this with rattler-build, and gives it the version and the folder of stb's headers.
package:
  name: sheer
  version: ${{ env.get("SHEER_VERSION") }}

source:
  - path: ../..
  # conda-forge has no package of stb.
  - path: ${{ env.get("SHEER_STB_DIR", default="/usr/include/stb") }}
    target_directory: stb

build:
  number: 0
  script:
    - export CMAKE_ARGS="$CMAKE_ARGS -DSHEER_INSTALL=ON -DSHEER_STB_DIR=$PWD/stb"
    - $PYTHON -m pip install --no-deps --no-build-isolation --no-index .
    # The library, the headers, and the command itself in the place of the wheel's launcher.
    - cmake --build build/wheel -j "$CPU_COUNT"
    - rm "$PREFIX/bin/sheer"
    - cmake --install build/wheel --strip

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake
    - ninja
    - pkg-config
  host:
    - python
    - pip
    - setuptools
    - wheel
    - assimp
    - cli11
    - draco
    - embree
    - epoxy
    - expat
    - fmt
    - giflib
    - glm
    - libavif
    - libdeflate
    - libhwy
    - libjpeg-turbo
    - libtiff
    - libwebp-base
    - libzip
    - meshoptimizer
    - occt * novtk*
    - openexr
    - pybind11
    - rapidjson
    - tbb-devel
    - zlib
    - zstd
  run:
    - python
    - numpy >=1.23
    - ${{ pin_compatible("draco", upper_bound="x.x") }}
    - ${{ pin_compatible("meshoptimizer", upper_bound="x.x") }}
  # Open CASCADE is optional, so it is only held to the version that sheer-cad was linked with.
  ignore_run_exports:
    from_package:
      - occt
  run_constraints:
    - ${{ pin_compatible("occt", upper_bound="x.x.x") }}
    - openimagedenoise 2.*

tests:
  - script:
      - sheer render examples/models/flower.glb --light traced --ground --size 64 --strict -o flower.png
      - python -c "import sheer; assert sheer.render('examples/models/flower.glb', size=64)[..., 3].any()"
    files:
      source:
        - examples/models/flower.glb

about:
  summary: A transparency renderer that needs no GPU
  license: MIT
  license_file:
    - LICENSE
    - packaging/licences/
