/** Finds this package by its name and not by a relative path, so that it is found from a bundle too. */
import { createRequire } from "node:module"
import { dirname } from "node:path"

/** Its folder, and a `require` that sees its dependencies. Throws if it is not installed. */
export const ownPackage = (): { readonly folder: string; readonly require: (name: string) => unknown } => {
  const manifest = createRequire(import.meta.url).resolve("@effect-pal/native/package.json")
  return { folder: dirname(manifest), require: createRequire(manifest) }
}
