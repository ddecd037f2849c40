// Writes the Effect 4 form of the checkout's source. Git ignores all that it writes.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join, posix } from "node:path"
import { isTwinAlias, resolveTwin } from "../../../scripts/twins.mjs"
import { translate } from "./translate.mjs"

export const home = join(import.meta.dirname, "..")
export const root = join(home, "../..")
const PARTS = ["core", "node", "native", "testkit"]

const filesIn = (folder) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) =>
          join(entry.parentPath, entry.name)
            .slice(folder.length + 1)
            .replaceAll("\\", "/")
        )
    : []

/** Makes a folder hold these files and no others. One that is right already keeps its time, for the compiler's sake. */
const mirror = (folder, contents) => {
  for (const name of filesIn(folder)) if (!contents.has(name)) rmSync(join(folder, name))

  for (const [name, text] of contents) {
    const path = join(folder, name)
    if (existsSync(path) && readFileSync(path).equals(Buffer.from(text))) continue
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, text)
  }
}

/**
 * Translates the folder `from` of the checkout into the folder `to` of this package. `relocate` has the last word on each
 * specifier in the file of that name, and `isWanted` picks among the files.
 */
export const translateFolder = (
  from,
  to,
  { isTest, isWanted = () => true, relocate = (specifier) => specifier } = {}
) => {
  const names = filesIn(join(root, from)).filter(
    (name) => !/(^|\/)(effect3\/|tsconfig\.json$)/.test(name) && isWanted(name)
  )
  const contentsOf = (name) => {
    const path = join(root, from, name)
    if (!/\.[jt]s$/.test(name)) return readFileSync(path)

    return translate(readFileSync(path, "utf8"), {
      isTest,
      isTwin: /(^|\/)effect4\//.test(name),
      relocate: (specifier) =>
        isTwinAlias(specifier) ? resolveTwin(specifier, path, "effect4") : relocate(specifier, name)
    })
  }
  mirror(join(home, to), new Map(names.map((name) => [name, contentsOf(name)])))
}

/** The parts import each other by relative paths, so the package need not export what is not public. */
const toRelative = (specifier, file) => {
  const [own, part = "/core", module = "/index"] =
    /^effect-pal(\/(?:node|native|testkit)\b)?(\/.+)?$/.exec(specifier) ?? []
  if (own === undefined) return specifier

  const path = posix.relative(posix.dirname(`/${file}`), `${part}${module}.js`)
  return path.startsWith(".") ? path : `./${path}`
}

export const generateSource = () => {
  for (const part of PARTS) {
    translateFolder(`packages/${part}/src`, `src/${part}`, {
      relocate: (specifier, name) => toRelative(specifier, `${part}/${name}`)
    })
  }
}
