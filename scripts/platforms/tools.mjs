// What the platform checks share: installing a tool that is missing, and running a program to its end.
import { spawn, spawnSync } from "node:child_process"
import { once } from "node:events"
import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, renameSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { root } from "../setup.mjs"

export const cache = join(root, ".cache", "platforms")
mkdirSync(cache, { recursive: true })

/** Leaves of each check the short run that `.ci/run` has time for. */
export const isQuick = process.argv.includes("--quick")

/** Adds the pairings that even a release's check has no time for. */
export const isExhaustive = process.env.PAL_EXHAUSTIVE === "1"

/** For runs that start threads by the hundred. From Node 22, each then finds its modules compiled. */
export const withCompileCache = { ...process.env, NODE_COMPILE_CACHE: join(cache, "compiled") }

/** A folder outside the checkout, so that no tool finds the checkout's own packages. It is removed at exit. */
export const scratchFolder = (name) => {
  const folder = mkdtempSync(join(tmpdir(), `effect-pal-${name}-`))
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** For a step that prepares a check. It gives the program's stdout, and throws with all its output unless it succeeds. */
export const must = async (command, args, options = {}) => {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options })
  const outputs = [child.stdout, child.stderr].map((stream) => (stream === null ? "" : text(stream)))
  const [[code], stdout, stderr] = await Promise.all([once(child, "close"), ...outputs])
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${stdout}${stderr}`)
  return stdout
}

const isInstalled = (name) =>
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is dpkg's own syntax
  spawnSync("dpkg-query", ["--show", "--showformat=${db:Status-Status}", name], { encoding: "utf8" }).stdout ===
  "installed"

/** Installs those of these Debian packages that are missing, which needs root. */
export const needDebian = async (...names) => {
  const missing = names.filter((name) => !isInstalled(name))
  if (missing.length === 0) return
  console.error(`effect-pal: installing ${missing.join(", ")}`)
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" }
  const apt = (...args) => must("apt-get", ["-o", "DPkg::Lock::Timeout=300", ...args], { env })
  await apt("update")
  await apt("install", "--yes", "--no-install-recommends", ...missing)
}

const download = async (name, version, folder) => {
  console.error(`effect-pal: installing ${name}@${version}`)
  const draft = mkdtempSync(`${folder}-`)
  // Without --force, npm refuses a package for another OS or processor.
  const flags = ["--force", "--no-save", "--no-package-lock", "--ignore-scripts", "--no-bin-links", "--no-audit"]
  try {
    await must("npm", ["install", "--prefix", draft, ...flags, `${name}@${version}`])
    renameSync(join(draft, "node_modules", name), folder)
  } finally {
    rmSync(draft, { recursive: true })
  }
}

const downloads = new Map()

/** The folder of an npm package that holds a program. The first call downloads it. */
export const needPackage = async (name, version) => {
  const folder = join(cache, `${name.replace("/", "-")}-${version}`)
  if (!downloads.has(folder) && !existsSync(folder)) downloads.set(folder, download(name, version, folder))
  await downloads.get(folder)
  return folder
}

/** The path of a Node for any platform, such as `needNode("win-x64", 20)`. */
export const needNode = async (platform, version) =>
  join(await needPackage(`node-${platform}`, version), "bin", platform.startsWith("win") ? "node.exe" : "node")

/** This Node if `effect-pal` runs on it, and otherwise one from the npm registry. */
export const nodeForEffect4 = async () => {
  if (process.versions.node.localeCompare("22.19", "en", { numeric: true }) >= 0) return process.execPath
  return needNode(`${process.platform.replace("win32", "win")}-${process.arch}`, 22)
}

/**
 * Runs a program, prints its output in one piece under `title`, and says whether it succeeded. The output goes through
 * a file, because Windows Node under Wine cannot write to a Linux pipe.
 */
export const run = async (title, command, args, { timeoutSeconds = 720, ...options } = {}) => {
  const log = join(cache, `${title.replace(/\W+/g, "-")}.log`)
  const fd = openSync(log, "w")
  const started = Date.now()
  const limits = { timeout: timeoutSeconds * 1000, killSignal: "SIGKILL" }
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", fd, fd], ...limits, ...options })
  const ending = await new Promise((resolve) => {
    child.on("error", (error) => resolve(error.message))
    child.on("exit", (code, signal) => resolve(signal ?? code))
  })
  closeSync(fd)
  const outcome = ending === 0 ? "ok" : `FAILED (${ending})`
  console.log(`== ${title}: ${outcome}, ${Math.round((Date.now() - started) / 1000)} s\n${readFileSync(log, "utf8")}`)
  if (ending !== 0) process.exitCode = 1
  return ending === 0
}

/** Calls the jobs in order, with at most `limit` under way, and gives their results. */
export const inParallel = async (limit, jobs) => {
  const [waiting, results] = [jobs.entries(), []]
  const work = async () => {
    for (const [index, job] of waiting) results[index] = await job()
  }
  // Nothing is left running when it fails.
  for (const lane of await Promise.allSettled(Array.from({ length: limit }, work)))
    if (lane.status === "rejected") throw lane.reason
  return results
}
