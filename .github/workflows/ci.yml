name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  everything:
    # Debian has the three software drivers; Ubuntu packages Chromium, and so SwiftShader, only as a snap.
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: .ci/run
      - run: tests/step/run
      - run: tests/packages
      - run: tests/platforms

  goldens:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y mesa-vulkan-drivers
      - run: cargo +1.95 install --path . --locked
      - run: samepix test tests --backend cpu --report report/cpu
      # Through lavapipe, Metal or WARP.
      - run: samepix test tests/formats --backend cpu --report report/formats
      - run: samepix test tests --backend gpu --report report/gpu
      - if: always()
        run: samepix doctor
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: report-${{ matrix.os }}
          path: report
