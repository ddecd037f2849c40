import { filesIn, inputsOf, PACKAGES } from "../../../scripts/setup.mjs"

/** The files that this package is made from, and those of these other projects of the checkout. */
export const inputsWith = (...projects) => [
  ...inputsOf([...PACKAGES.map((name) => `packages/${name}`), ...projects]),
  "packages/effect-pal/tsconfig.json",
  ...filesIn("packages/effect-pal/scripts")
]
