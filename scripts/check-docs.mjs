// Type-checks the code samples of the docs, and checks their links. A sample that starts with `// NAME.ts` has that name.
// Those of docs/effect-3.md are checked against Effect 3, and all others against Effect 4.
import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { env, root } from "./setup.mjs"

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`)
]

// Each folder is in a project that has every package that its samples import.
const EFFECT3_FOLDER = join(root, "examples/dist/samples")
const EFFECT4_FOLDER = join(root, "packages/effect-pal/generated/samples")
const folders = [EFFECT3_FOLDER, EFFECT4_FOLDER]
for (const folder of folders) rmSync(folder, { recursive: true, force: true })

const faults = []
for (const page of pages) {
  const text = readFileSync(join(root, page), "utf8")
  const folder = join(page === "docs/effect-3.md" ? EFFECT3_FOLDER : EFFECT4_FOLDER, page)
  mkdirSync(folder, { recursive: true })

  for (const [index, [, code]] of [...text.matchAll(/^```ts\n(.*?)^```/gms)].entries()) {
    writeFileSync(join(folder, /^\/\/ (\S+\.ts)/.exec(code)?.[1] ?? `sample-${index + 1}.ts`), code)
  }

  for (const [, target] of text.matchAll(/]\((?!https?:|#)([^)#\s]+)(#[^)]*)?\)/g)) {
    if (!existsSync(join(root, dirname(page), target))) faults.push(`${page} links to ${target}, which does not exist`)
  }
}

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: "nodenext",
  target: "es2022",
  types: ["node"]
}
for (const folder of folders) {
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }))
  const { status } = spawnSync("pnpm", ["exec", "tsc", "-p", folder], { cwd: root, env, stdio: "inherit" })
  if (status !== 0) faults.push(`The samples in ${folder} do not compile`)
}

for (const fault of faults) console.error(fault)
process.exitCode = faults.length === 0 ? 0 : 1
