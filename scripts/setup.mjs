// Makes a checkout ready to run: the pinned pnpm, the dependencies, and the build. A step whose inputs have not
// changed is skipped. It needs only Node and npm, and prints to stderr alone.
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { delimiter, dirname, join } from "node:path"
import { fileURLToPath } from "node:url"

export const root = dirname(dirname(fileURLToPath(import.meta.url)))
const cache = join(root, ".cache")
/** The folders in packages/ that are for Effect 3. `effect-pal` is built from their source. */
export const PACKAGES = ["core", "native", "node", "testkit"]
const projects = ["examples", "bench", ...PACKAGES.map((name) => `packages/${name}`)]
const workspace = [".", ...projects, "packages/effect-pal"]

/** The environment in which `pnpm` is the pinned one. */
export const env = { ...process.env, PATH: [join(cache, "node_modules", ".bin"), process.env.PATH].join(delimiter) }

const run = (command, args) => {
  const result = spawnSync(command, args, { cwd: root, env, encoding: "utf8", shell: process.platform === "win32" })
  return result.status === 0 ? undefined : (result.error?.message ?? result.stdout + result.stderr)
}

const filesIn = (folder) =>
  readdirSync(join(root, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
    .sort()

/** `work` returns the output of a failure, or nothing. */
const step = (name, inputs, outputs, work) => {
  const hash = createHash("sha256")
  for (const input of inputs) hash.update(input).update(readFileSync(join(root, input)))
  const digest = hash.digest("hex")
  const stamp = join(cache, `${name.replaceAll(" ", "-")}.stamp`)
  const done = existsSync(stamp) && readFileSync(stamp, "utf8") === digest
  if (done && outputs.every((output) => existsSync(join(root, output)))) return undefined
  console.error(`effect-pal: ${name}`)
  rmSync(stamp, { force: true })
  const failure = work()
  if (failure === undefined) writeFileSync(stamp, digest)
  return failure
}

const required = (failure) => {
  if (failure === undefined) return
  console.error(failure)
  process.exit(1)
}

const onPath = (command) =>
  env.PATH.split(delimiter).some((folder) => existsSync(join(folder, command))) || existsSync(command)

/** Gives why the addon is not built, or nothing if it is. */
export const setUp = () => {
  mkdirSync(cache, { recursive: true })
  const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))
  const install = ["install", "--prefix", cache, "--no-save", "--no-package-lock", "--ignore-scripts", packageManager]
  required(step(`installing ${packageManager}`, [], [".cache/node_modules/pnpm"], () => run("npm", install)))

  const manifests = ["pnpm-lock.yaml", "pnpm-workspace.yaml", ...workspace.map((project) => `${project}/package.json`)]
  const modules = workspace.map((project) => `${project}/node_modules`)
  const frozen = ["install", "--frozen-lockfile", "--prod=false", "--config.confirm-modules-purge=false"]
  required(step("installing dependencies", manifests, modules, () => run("pnpm", frozen)))

  const sources = projects.flatMap((project) => [`${project}/tsconfig.json`, ...filesIn(`${project}/src`)])
  const built = projects.map((project) => `${project}/dist`)
  const settings = ["tsconfig.base.json", "tsconfig.bundled.json", "scripts/bundle.mjs"]
  const compile = () => run("pnpm", ["exec", "tsc", "-b"]) ?? run(process.execPath, ["scripts/bundle.mjs"])
  required(step("compiling TypeScript", [...manifests, ...settings, ...sources], built, compile))

  const addon = "packages/native/addon"
  const binary = `packages/native/prebuilds/${process.platform}-${process.arch}/effect-pal.node`
  const compiler = (process.env.CXX ?? "g++").split(" ")[0]
  if (!existsSync(join(root, binary)) && !onPath(compiler))
    return `There is no C++ compiler: ${compiler} was not found.`
  const inputs = [`${addon}/binding.gyp`, `${addon}/sources.cjs`, ...filesIn(`${addon}/src`)]
  const failure = step("compiling the addon", inputs, [binary], () => run(process.execPath, [`${addon}/build.mjs`]))
  // A binary from older sources must not be used with the new code.
  if (failure !== undefined) rmSync(join(root, binary), { force: true })
  return failure
}

if (process.argv[1] === fileURLToPath(import.meta.url)) required(setUp())
