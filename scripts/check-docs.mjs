// Type-checks the code samples of the docs, and checks their links. A sample that starts with `// NAME.ts` has that name.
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
// The examples have every package that a sample imports.
const folder = join(root, "examples/dist/samples")
rmSync(folder, { recursive: true, force: true })
const faults = []
for (const page of pages) {
  const text = readFileSync(join(root, page), "utf8")
  mkdirSync(join(folder, page), { recursive: true })
  for (const [index, [, code]] of [...text.matchAll(/^```ts\n(.*?)^```/gms)].entries()) {
    writeFileSync(join(folder, page, /^\/\/ (\S+\.ts)/.exec(code)?.[1] ?? `sample-${index + 1}.ts`), code)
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
writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }))
const { status } = spawnSync("pnpm", ["exec", "tsc", "-p", folder], { cwd: root, env, stdio: "inherit" })
for (const fault of faults) console.error(fault)
process.exitCode = status === 0 && faults.length === 0 ? 0 : 1
