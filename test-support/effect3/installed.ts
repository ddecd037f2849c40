import { join } from "node:path"

export const root = join(import.meta.dirname, "../..")

/** What a user's node_modules has, and where the checkout has each. */
export const installed = Object.fromEntries(
  ["@effect-pal", "@effect", "effect"].map((name) => [name, join(root, "examples/node_modules", name)])
)
