// Type-checks the code samples of the docs, and checks their links. A sample that starts with `// NAME.ts` has that name.
// They are written for Effect 4.
import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { RECIPES_PAGE, readRecipes, writeFiles } from "./recipes.mjs"
import { env, root } from "./setup.mjs"

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  "CHANGELOG.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`)
]

// Each folder is in a project that has every package that its samples import.
const SAMPLES_FOLDER = join(root, "packages/effect-pal/generated/samples")
const RECIPES_FOLDER = join(root, "packages/effect-pal/generated/recipes")
const folders = [SAMPLES_FOLDER, RECIPES_FOLDER]
for (const folder of folders) rmSync(folder, { recursive: true, force: true })

const writeSamples = (page, text) => {
  const folder = join(SAMPLES_FOLDER, page)
  mkdirSync(folder, { recursive: true })

  for (const [index, [, code]] of [...text.matchAll(/^```ts\n(.*?)^```/gms)].entries()) {
    writeFileSync(join(folder, /^\/\/ (\S+\.ts)/.exec(code)?.[1] ?? `sample-${index + 1}.ts`), code)
  }
}

const faults = []
for (const page of pages) {
  const text = readFileSync(join(root, page), "utf8")
  if (page !== RECIPES_PAGE) writeSamples(page, text)

  for (const [, target] of text.matchAll(/]\((?!https?:|#)([^)#\s]+)(#[^)]*)?\)/g)) {
    if (!existsSync(join(root, dirname(page), target))) faults.push(`${page} links to ${target}, which does not exist`)
  }
}

// Recipes use the same names for their files, so each has a folder.
for (const [title, { files }] of readRecipes()) writeFiles(join(RECIPES_FOLDER, title), files)

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: "es2022",
  types: ["node"]
}
for (const folder of folders) {
  // A recipe's imports have no extensions, which its tools allow.
  const module = folder === RECIPES_FOLDER ? "preserve" : "nodenext"
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions: { ...compilerOptions, module } }))
  const { status } = spawnSync("pnpm", ["exec", "tsc", "-p", folder], { cwd: root, env, stdio: "inherit" })
  if (status !== 0) faults.push(`The samples in ${folder} do not compile`)
}

for (const fault of faults) console.error(fault)
process.exitCode = faults.length === 0 ? 0 : 1
