import { join } from "node:path"

export const root: string = join(import.meta.dirname, "../..")

/** What a user's node_modules has, and where the checkout has each. */
export const installed: Record<string, string> = Object.fromEntries(
  ["@effect-pal", "@effect", "effect"].map((name) => [name, join(root, "examples/node_modules", name)])
)

/** A program that a test has as text, for the Effect that is installed. */
export const forInstalled = (program: string): string => program

/** The folder of each of our packages. */
export const packages: Record<string, string> = Object.fromEntries(
  ["core", "node", "native", "testkit"].map((name) => [`@effect-pal/${name}`, join(root, "packages", name)])
)

/** The package with the addon, and what it loads that with: its own folders, and other packages. */
export const native: { name: string; folders: Array<string>; needs: Array<string> } = {
  name: "@effect-pal/native",
  folders: ["prebuilds"],
  needs: ["koffi", "node-gyp-build"]
}

/** A project that can import our packages and Effect's. */
export const importer: string = join(root, "examples")
