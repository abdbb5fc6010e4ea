name: Release

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # One machine cross-compiles the addon of every platform.
  tarball:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm ci --ignore-scripts
      - run: npm run release
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: orthant-*.tgz

  # The whole suite on real systems, with the addons of that tarball.
  test:
    needs: tarball
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
        include:
          - { node: 22, runner: ubuntu-24.04 }
          - { node: 26, runner: ubuntu-24.04 }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - run: tar xzf orthant-*.tgz --strip-components=1 package/prebuilds
      - run: npm ci --ignore-scripts
      - run: npm run build:ts
      - run: npx vitest run --project main

  alpine:
    needs: tarball
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, backend: avx2 }
          - { runner: ubuntu-24.04-arm, backend: neon }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - run: tar xzf orthant-*.tgz --strip-components=1 package/prebuilds
      - run: >
          docker run --rm -v "$PWD:/orthant" -w /orthant node:24-alpine sh -c
          "npm ci --ignore-scripts && npm run build:ts &&
          node test/every-index/check.js ${{ matrix.backend }} && node test/every-index/threads.js"
