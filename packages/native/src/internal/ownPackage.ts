/** Finds this package by its name and not by a relative path, so that it is found from a bundle too. */
import { dirname } from "node:path"
import { findMainUrl, requireFrom } from "@effect-pal/node/backend/host"
import { PACKAGE } from "#twin/packageNames.js"

const MANIFEST = `${PACKAGE}/package.json`

/**
 * It looks from this module, and then from the program's entry. In a bundle this module may have no URL, or the one that
 * it had on the machine that built it.
 */
const findManifest = (): string => {
  try {
    return requireFrom(import.meta.url).resolve(MANIFEST)
  } catch (error) {
    const mainUrl = findMainUrl()
    if (mainUrl === undefined) throw error
    return requireFrom(mainUrl).resolve(MANIFEST)
  }
}

/** Its folder, and a `require` that sees its dependencies. Throws if it is not installed. */
export const ownPackage = (): { readonly folder: string; readonly require: (name: string) => unknown } => {
  const manifest = findManifest()
  return { folder: dirname(manifest), require: requireFrom(manifest) }
}
