packages:
  - packages/*
  - examples
  - bench

catalog:
  # The prebuilt addon of 0.45 crashes Node 20.
  argon2: ^0.44.0
  effect: ^3.22.2
  typescript: ~5.9.3
  "@effect/platform": ^0.97.2
  "@effect/platform-node": ^0.108.2

catalogs:
  effect4:
    effect: ^4.2.3
    "@effect/platform-node": ^4.2.3
    "@effect/sql-sqlite-node": ^4.2.3
    "@effect/vitest": ^4.2.3
    vitest: ^5.1.2

# These ship their binaries with them or as optional packages, so their install scripts are not needed.
ignoredBuiltDependencies:
  - "@parcel/watcher"
  - argon2
  - classic-level
  - esbuild
  - koffi
  - msgpackr-extract
