import { join } from "node:path"

/** This file runs from generated/test-support in the package. */
const home = join(import.meta.dirname, "../../..")

export const root = join(home, "../..")

/** What a user's node_modules has, and where the checkout has each. */
export const installed = {
  "effect-pal": home,
  effect: join(home, "node_modules/effect"),
  "@effect": join(home, "node_modules/@effect")
}
