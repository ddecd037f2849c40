// Packs each package, installs the tarballs in an empty folder with no install scripts, and there type-checks and runs
// the README's first example.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { env, root } from "./setup.mjs"

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] })

const readme = readFileSync(join(root, "README.md"), "utf8")
const samples = [...readme.matchAll(/```ts\n(\/\/ (\S+\.ts).*?)```/gs)].slice(0, 2)
const peers = /^npm install (.*)$/m
  .exec(readme)[1]
  .split(" ")
  .filter((name) => !name.startsWith("@effect-pal/"))

const folder = mkdtempSync(join(tmpdir(), "effect-pal-pack-"))
try {
  for (const name of readdirSync(join(root, "packages"))) {
    run(join(root, "packages", name), "pnpm", "pack", "--pack-destination", folder)
  }
  const tarballs = readdirSync(folder).map((name) => `./${name}`)
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }')
  const tools = ["typescript@5.9", "@types/node@20"]
  run(folder, "npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", ...tarballs, ...peers, ...tools)
  for (const [, code, name] of samples) writeFileSync(join(folder, name), code)
  writeFileSync(join(folder, "access.log"), "one\ntwo\nthree\n")
  run(folder, "npx", "tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "main.ts")

  const main = readFileSync(join(folder, "main.js"), "utf8")
  for (const family of ["Native", "Node"]) {
    const source = main.replaceAll("NativePal", `${family}Pal`).replace("/native", `/${family.toLowerCase()}`)
    writeFileSync(join(folder, "main.js"), source)
    assert.equal(run(folder, process.execPath, "main.js"), "3 lines\n")
  }
  run(folder, process.execPath, "--input-type=module", "-e", 'import "@effect-pal/testkit"')
  console.log("The tarballs work outside the checkout.")
} finally {
  rmSync(folder, { recursive: true })
}
