import { join } from "node:path"
import { pathToFileURL } from "node:url"

/** This file runs from generated/test-support in the package. */
const home = join(import.meta.dirname, "../../..")

export const root: string = join(home, "../..")

/** What a user's node_modules has, and where the checkout has each. */
export const installed: Record<string, string> = {
  "effect-pal": home,
  effect: join(home, "node_modules/effect"),
  "@effect": join(home, "node_modules/@effect")
}

const { translate } = await import(pathToFileURL(join(home, "scripts/translate.mjs")).href)

/** A program that a test has as text, for the Effect that is installed. */
export const forInstalled = (program: string): string => translate(program, { isTest: true })

/** The folder of each of our packages. */
export const packages: Record<string, string> = { "effect-pal": home }

/** The package with the addon, and what it loads that with: its own folders, and other packages. */
export const native: { name: string; folders: Array<string>; needs: Array<string> } = {
  name: "effect-pal",
  folders: ["prebuilds", "vendor"],
  needs: ["node-gyp-build"]
}

/** A project that can import our packages and Effect's. */
export const importer: string = home
