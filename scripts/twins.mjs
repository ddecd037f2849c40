// Source imports a twin as `#twin/…`, and the "imports" of the nearest package.json say in which folder it is.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"

export const isTwinAlias = (specifier) => specifier.startsWith("#twin/")

const packageOf = (folder) =>
  existsSync(join(folder, "package.json")) || folder === dirname(folder) ? folder : packageOf(dirname(folder))

/** A path inside a package, without the folder that holds its source or the compiler's output. */
const inTree = (path) => path.replaceAll("\\", "/").replace(/^(\.\/)?((src|build|dist)\/)?/, "")

/** The relative specifier that stands for an alias in `file`, which may be source or what was compiled from it. */
export const resolveTwin = (alias, file, twin = "effect3") => {
  const home = packageOf(dirname(file))
  const { imports = {} } = JSON.parse(readFileSync(join(home, "package.json"), "utf8"))
  const [pattern] = Object.keys(imports)
    .filter((key) => key.endsWith("*") && alias.startsWith(key.slice(0, -1)))
    .sort((left, right) => right.length - left.length)
  if (pattern === undefined) throw new Error(`${file} imports ${alias}, which is not in its package's "imports"`)

  const target = inTree(imports[pattern].default ?? imports[pattern])
  const path = target.replace("effect3/*", `${twin}/${alias.slice(pattern.length - 1)}`)
  const specifier = relative(dirname(inTree(relative(home, file))), path).replaceAll("\\", "/")
  return specifier.startsWith(".") ? specifier : `./${specifier}`
}

/** Leaves no alias in a folder of compiled files, since not every tool of a user's reads "imports". No line moves. */
export const resolveTwinsIn = (folder) => {
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => /\.(js|d\.ts)$/.test(name))) {
    const file = join(folder, name)
    const text = readFileSync(file, "utf8")
    const resolved = text.replace(/(?<=(?:from |import\()")#twin\/[^"]+/g, (alias) => resolveTwin(alias, file))
    if (resolved !== text) writeFileSync(file, resolved)
  }
}
