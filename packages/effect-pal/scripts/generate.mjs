// Writes the Effect 4 form of the checkout's source. Git ignores all that it writes.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join, posix } from "node:path"
import { resolveTwin } from "../../../scripts/twins.mjs"
import { toEffect4Names, toOnePackage } from "./translate.mjs"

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
 * Translates the folder `from` of the checkout into the folder `to` of this package. `finish` has the last word on each
 * text, and `isWanted` picks among the files.
 */
export const translateFolder = (from, to, { finish = (text) => text, isWanted = () => true } = {}) => {
  const names = filesIn(join(root, from)).filter((name) => !/(^|\/)effect3\//.test(name) && isWanted(name))
  const translate = (name) => {
    const bytes = readFileSync(join(root, from, name))
    if (!/\.[jt]s$/.test(name)) return bytes

    const isTwin = /(^|\/)effect4\//.test(name)
    const text = `${bytes}`.replace(/(?<=")#twin\/[^"]+/g, (alias) =>
      resolveTwin(alias, join(root, from, name), "effect4")
    )
    return finish(toOnePackage(isTwin ? text : toEffect4Names(text)), name)
  }
  mirror(join(home, to), new Map(names.map((name) => [name, translate(name)])))
}

/** The parts import each other by relative paths, so the package need not export what is not public. */
const withRelativeImports = (text, file) =>
  text.replace(
    /^((?:import|export|\}).* from |.*\bimport\()"effect-pal(\/(?:node|native|testkit)\b)?(\/[^"]+)?"/gm,
    (_, before, part = "/core", module = "/index") => {
      const path = posix.relative(posix.dirname(`/${file}`), `${part}${module}.js`)
      return `${before}"${path.startsWith(".") ? path : `./${path}`}"`
    }
  )

export const generateSource = () => {
  for (const part of PARTS) {
    translateFolder(`packages/${part}/src`, `src/${part}`, {
      finish: (text, name) => withRelativeImports(text, `${part}/${name}`)
    })
  }
}
