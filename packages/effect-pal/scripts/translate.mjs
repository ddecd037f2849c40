// Turns one file of the shared source into Effect 4's.
import { MEMBERS, MODULES, PROPERTIES } from "./renames.mjs"

const anyOf = (names) => names.map((name) => name.replace(/[.()]/g, "\\$&")).join("|")
const MEMBER = new RegExp(`(?<![\\w$])(?<!\\w\\.)(${anyOf(Object.keys(MEMBERS))})(?![\\w$])`, "g")
const PROPERTY = new RegExp(`(?<=\\w\\.)(${anyOf(Object.keys(PROPERTIES))})\\b`, "g")
const MODULE = new RegExp(`(?<=")(${anyOf(Object.keys(MODULES))})(?=")`, "g")

const moduleOf = (member) => /^\w+(?=\.)/.exec(member)?.[0]
const withoutComments = (text) => text.replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, "")

/** Imports the module if the code has come to use it, and drops the import if it no longer does. */
export const mendImport = (text, module) => {
  const isUsed = new RegExp(`\\b${module}\\.\\w`).test(withoutComments(text))
  const own = new RegExp(`^import (type )?\\* as ${module} from .*\\n`, "m")
  if (!isUsed) return text.replace(own, "")

  const isImported = own.test(text) || new RegExp(`^import \\{[^}]*\\b${module}\\b[^}]*\\}`, "m").test(text)
  return isImported
    ? text
    : text.replace(/^(?=import .*"effect[/"])/m, `import * as ${module} from "effect/${module}"\n`)
}

export const toEffect4Names = (source) => {
  const touched = new Set()
  const renamed = source
    .replace(MODULE, (name) => MODULES[name])
    .replace(PROPERTY, (name) => PROPERTIES[name])
    .replace(MEMBER, (name) => {
      touched.add(moduleOf(name)).add(moduleOf(MEMBERS[name]))
      return MEMBERS[name]
    })
  return [...touched].filter(Boolean).reduce(mendImport, renamed)
}

/** In imports, messages and keys alike. The whole is one package, whose root is core's. */
export const toOnePackage = (source) =>
  source
    .replaceAll("@effect-pal/core/backend/requirements", "#requirements")
    .replace(/(node_modules\/)@effect-pal\/\w+/g, "$1effect-pal")
    .replace(/@effect-pal\/\w+(\/package\.json)/g, "effect-pal$1")
    .replaceAll("@effect-pal/core", "effect-pal")
    .replaceAll("@effect-pal/", "effect-pal/")
    .replaceAll("@effect/platform's", "Effect's")
