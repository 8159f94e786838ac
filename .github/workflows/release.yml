# For a tag such as v0.1.0, makes a draft release with a wheel and an archive for each system, and the npm package.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  web:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: mkdir dist && cd web && npm pack --pack-destination ../dist
      - uses: actions/upload-artifact@v4
        with:
          name: bundle
          path: target/web
      - uses: actions/upload-artifact@v4
        with:
          name: dist-npm
          path: dist

  build:
    needs: web
    env:
      # From the root package's folder, which is the same inside the action's container.
      SAMEPIX_BUNDLE: bundle
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: bundle
          path: bundle
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          target: ${{ matrix.target }}
          manylinux: "2_28"
          docker-options: --env SAMEPIX_BUNDLE
          args: --release --out wheels ${{ runner.os == 'Windows' && '--features dxc' || '' }}
      - name: Check the goldens with the installed wheel
        run: |
          pip install wheels/*.whl
          for suite in tests tests/formats tests/step; do samepix test $suite; done
          samepix share models/gear.obj -o gear.html
          python -c "import samepix; samepix.load('models/gear.obj').render()"
      - name: Check them through DirectX 12, with the compiler that is linked in
        if: runner.os == 'Windows'
        run: samepix test tests --backend gpu
        env:
          WGPU_BACKEND: dx12
          WGPU_DX12_COMPILER: staticdxc
      - name: Build the program by itself
        # The action's container has the oldest C library that the wheel allows.
        uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          target: ${{ matrix.target }}
          manylinux: "2_28"
          docker-options: --env SAMEPIX_BUNDLE
          working-directory: packaging/program
          args: --release --out unused --features step${{ runner.os == 'Windows' && ',dxc' || '' }}
      - name: Pack it for cargo-binstall
        run: |
          mkdir dist packed
          cp wheels/*.whl dist
          program=samepix${{ runner.os == 'Windows' && '.exe' || '' }}
          cp "target/${{ matrix.target }}/release/$program" LICENSE-* crates/step/LICENSE-* packed
          tar czf dist/samepix-${{ matrix.target }}.tar.gz -C packed "$program" LICENSE-APACHE LICENSE-MIT LICENSE-OPENCASCADE
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.target }}
          path: dist

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
