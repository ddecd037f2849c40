// Makes a checkout ready to run: the pinned pnpm, the dependencies, and the build. A step whose inputs have not
// changed is skipped. It needs only Node and npm, and prints to stderr alone.
import { execFile } from "node:child_process"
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

/** Gives the output of a failure, or nothing. */
export const attempt = (command, args) =>
  new Promise((resolve) => {
    const shell = process.platform === "win32" && command !== process.execPath
    execFile(command, args, { cwd: root, env, maxBuffer: 2 ** 26, shell }, (error, stdout, stderr) =>
      resolve(error === null ? undefined : stdout + stderr || error.message)
    )
  })

export const filesIn = (folder, { recursive = true } = {}) =>
  readdirSync(join(root, folder), { recursive, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
    .sort()

const manifests = ["pnpm-lock.yaml", "pnpm-workspace.yaml", ...workspace.map((project) => `${project}/package.json`)]

/** The files that the JavaScript of these projects is made from, with the tools and their settings. */
export const inputsOf = (folders) => [
  ...manifests,
  ...["tsconfig.base.json", "tsconfig.bundled.json", ...filesIn("scripts", { recursive: false })],
  ...folders.flatMap((folder) => [`${folder}/tsconfig.json`, ...filesIn(`${folder}/src`)])
]

/** Does `work` unless it has succeeded with these inputs before. Both give the output of a failure, or nothing. */
export const step = async (name, inputs, outputs, work) => {
  const hash = createHash("sha256")
  for (const input of inputs) hash.update(input).update(readFileSync(join(root, input)))
  const digest = hash.digest("hex")
  const stamp = join(cache, `${name.replaceAll(" ", "-")}.stamp`)
  const done = existsSync(stamp) && readFileSync(stamp, "utf8") === digest
  if (done && outputs.every((output) => existsSync(join(root, output)))) return undefined
  console.error(`effect-pal: ${name}`)
  rmSync(stamp, { force: true })
  const failure = await work()
  mkdirSync(cache, { recursive: true })
  if (failure === undefined) writeFileSync(stamp, digest)
  return failure
}

export const required = (failure) => {
  if (failure === undefined) return
  console.error(failure)
  process.exit(1)
}

const onPath = (command) =>
  env.PATH.split(delimiter).some((folder) => existsSync(join(folder, command))) || existsSync(command)

const install = async () => {
  mkdirSync(cache, { recursive: true })
  const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"))
  const pinned = ["install", "--prefix", cache, "--no-save", "--no-package-lock", "--ignore-scripts", packageManager]
  required(await step(`installing ${packageManager}`, [], [".cache/node_modules/pnpm"], () => attempt("npm", pinned)))

  const modules = workspace.map((project) => `${project}/node_modules`)
  const frozen = ["install", "--frozen-lockfile", "--prod=false", "--config.confirm-modules-purge=false"]
  required(await step("installing dependencies", manifests, modules, () => attempt("pnpm", frozen)))
}

const compileTypeScript = () =>
  step(
    "compiling TypeScript",
    inputsOf(projects),
    projects.map((project) => `${project}/dist`),
    async () => (await attempt("pnpm", ["exec", "tsc", "-b"])) ?? attempt(process.execPath, ["scripts/bundle.mjs"])
  )

const compileAddon = async () => {
  const addon = "packages/native/addon"
  const binary = `packages/native/prebuilds/${process.platform}-${process.arch}/effect-pal.node`
  const compiler = (process.env.CXX ?? "g++").split(" ")[0]
  if (!existsSync(join(root, binary)) && !onPath(compiler))
    return `There is no C++ compiler: ${compiler} was not found.`
  const inputs = [`${addon}/binding.gyp`, `${addon}/sources.cjs`, ...filesIn(`${addon}/src`)]
  const build = () => attempt(process.execPath, [`${addon}/build.mjs`])
  const failure = await step("compiling the addon", inputs, [binary], build)
  // A binary from older sources must not be used with the new code.
  if (failure !== undefined) rmSync(join(root, binary), { force: true })
  return failure
}

/** Gives why the addon is not built, or nothing if it is. */
export const setUp = async () => {
  await install()
  const [withoutJavaScript, withoutAddon] = await Promise.all([compileTypeScript(), compileAddon()])
  required(withoutJavaScript)
  return withoutAddon
}

if (process.argv[1] === fileURLToPath(import.meta.url)) required(await setUp())
