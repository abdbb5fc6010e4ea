name: Prebuilds

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  prebuild:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, platform: linux-x64, backend: avx2 }
          - { runner: ubuntu-24.04-arm, platform: linux-arm64, backend: neon }
          - { runner: macos-15, platform: darwin-arm64, backend: neon }
          - { runner: macos-15-intel, platform: darwin-x64, backend: avx2 }
          - { runner: windows-2022, platform: win32-x64, backend: avx2 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci --ignore-scripts
      - run: npm run build:ts
      - run: npm run prepack
      # No other addon has been built, so these test the prebuild itself.
      - run: node test/every-index/check.js ${{ matrix.backend }}
      - run: npx vitest run
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.platform }}
          path: prebuilds

  # Replaces the Linux addons with ones for an old glibc.
  tarball:
    needs: prebuild
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuild-*
          path: prebuilds
          merge-multiple: true
      - run: npm ci --ignore-scripts
      - run: npm run release
      - run: node test/every-index/check.js avx2
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: orthant-*.tgz
