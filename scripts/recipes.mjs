// Reads the recipes of the manual. Each section that has a block of shell is one. A block that starts with `// NAME` is a
// file. The files above the first section belong to every recipe, and those of a section to its subsections too.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { root } from "./setup.mjs"

export const RECIPES_PAGE = "docs/toolchains.md"
const INSTALL = "npm install "

const filesOf = (text) =>
  Object.fromEntries([...text.matchAll(/^```\w+\n(\/\/ (\S+)\n.*?)^```/gms)].map(([, code, name]) => [name, code]))

const shellOf = (text) => [...text.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, lines]) => lines.split("\n"))

/** The packages that these lines of shell install, as `name@range`. */
export const installedBy = (lines) =>
  lines
    .filter((line) => line.startsWith(INSTALL))
    .flatMap((line) => line.slice(INSTALL.length).split(" "))
    .filter((word) => !word.startsWith("-"))

/** By title: `files` by their names, the `tools` to install, and the other `commands`. */
export const readRecipes = () => {
  const recipes = new Map()
  const filesByLevel = []
  for (const section of readFileSync(join(root, RECIPES_PAGE), "utf8").split(/^(?=#+ )/m)) {
    const [, { length: level }, title] = /^(#+) (.*)/.exec(section)
    filesByLevel[level] = { ...filesByLevel[level - 1], ...filesOf(section) }

    const lines = shellOf(section)
    const commands = lines.filter((line) => !line.startsWith(INSTALL))
    if (commands.length > 0) recipes.set(title, { files: filesByLevel[level], tools: installedBy(lines), commands })
  }
  return recipes
}

export const writeFiles = (folder, files) => {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
}
