// Installs the packages in empty folders outside the checkout, and there type-checks and runs the README's first example:
// from packed tarballs with npm and no install scripts, and from a git URL of the last commit with pnpm.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { pathToFileURL } from "node:url"
import { env, root } from "./setup.mjs"

const run = (cwd, command, ...args) => {
  try {
    return execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" })
  } catch (error) {
    throw new Error(`${command} ${args.join(" ")} failed:\n${error.stdout}${error.stderr}`)
  }
}

const readme = readFileSync(join(root, "README.md"), "utf8")
const wanted = /^npm install (.*)$/m.exec(readme)[1].split(" ")
const ours = wanted.filter((name) => name.startsWith("@effect-pal/"))
const others = [...wanted.filter((name) => !ours.includes(name)), "typescript@5.9", "@types/node@20"]
const scratch = mkdtempSync(join(tmpdir(), "effect-pal-pack-"))

const tryExample = (name, manifest, install) => {
  const folder = join(scratch, name)
  mkdirSync(folder)
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module", ...manifest }))
  run(folder, ...install, ...others)
  for (const [, code, file] of [...readme.matchAll(/```ts\n(\/\/ (\S+\.ts).*?)```/gs)].slice(0, 2))
    writeFileSync(join(folder, file), code)
  writeFileSync(join(folder, "access.log"), "GET / 500 0\nGET / 200 5\nGET /a 500 0\n")
  run(folder, "npx", "tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "main.ts")
  const main = readFileSync(join(folder, "main.js"), "utf8")
  for (const family of ["Native", "Node"]) {
    writeFileSync(
      join(folder, "main.js"),
      main.replaceAll("NativePal", `${family}Pal`).replace("/native", `/${family.toLowerCase()}`)
    )
    assert.equal(run(folder, process.execPath, "main.js"), "2 errors\n")
  }
  console.log(`The README's example works, installed from ${name}.`)
  return folder
}

try {
  for (const name of readdirSync(join(root, "packages")))
    run(join(root, "packages", name), "pnpm", "pack", "--pack-destination", scratch)
  const tarballs = readdirSync(scratch).map((name) => join(scratch, name))
  for (const tarball of tarballs) {
    run(root, "pnpm", "exec", "publint", "--strict", tarball)
    run(root, "pnpm", "exec", "attw", "--profile", "esm-only", "--no-definitely-typed", tarball)
  }
  const folder = tryExample("tarballs", {}, [
    "npm",
    "install",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    ...tarballs
  ])
  run(folder, process.execPath, "--input-type=module", "-e", 'import "@effect-pal/testkit"')

  const urlOf = (name, commit = "") => `git+${pathToFileURL(root)}#${commit}path:packages/${name.split("/")[1]}`
  // pnpm builds a package from git only if it is allowed to for that very commit.
  const commit = run(root, "git", "rev-parse", "HEAD").trim()
  const onlyBuiltDependencies = ours.map((name) => `${name}@${urlOf(name, `${commit}&`)}`)
  tryExample("git", { pnpm: { onlyBuiltDependencies } }, ["pnpm", "add", ...ours.map((name) => urlOf(name))])
} finally {
  rmSync(scratch, { recursive: true })
}
