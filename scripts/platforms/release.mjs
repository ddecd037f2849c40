// Builds the addons that the native package ships into packages/native/prebuilds, on Linux.
// A missing compiler is an error. With --available, as `pnpm pack` runs it, that target is left out instead.
import { copyFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { sources } from "../../packages/native/addon/sources.cjs"
import { addon, compile, exec, isPresent } from "./compile.mjs"

/** What the official binaries of Node 20 need themselves. */
const BASELINE = { GLIBC: "2.28", GLIBCXX: "3.4.25", CXXABI: "1.3.11" }

const linux = (triple, debian) => ({
  compiler: `${triple}-g++`,
  debian,
  sources: sources("linux"),
  flags: ["-fPIC", "-include", "release/baseline_linux.h"],
  // With `-z now`, a host that lacks a function fails the load, and does not end the process at the first call.
  linkFlags: ["-shared", "-s", "-pthread", "-Wl,-z,now"],
  async check(binary) {
    const symbols = await exec(`${triple}-objdump`, ["-T", binary])
    const tooNew = [...symbols.matchAll(/\b(GLIBC|GLIBCXX|CXXABI)_([\d.]+).*/g)].filter(
      ([, library, version]) => version.localeCompare(BASELINE[library], "en", { numeric: true }) > 0
    )
    return tooNew.map(([line]) => line)
  }
})

const windows = (triple, debian) => ({
  compiler: `${triple}-g++-posix`,
  debian,
  sources: sources("win"),
  flags: ["-D_WIN32_WINNT=0x0A00"],
  linkFlags: ["-shared", "-s", "-static", "-Wl,--no-insert-timestamp"],
  async beforeLink(objects, folder) {
    const wanted = await exec(`${triple}-nm`, ["--undefined-only", ...objects])
    const names = new Set(wanted.match(/(?<=__imp_)(napi|node_api|uv)_\w+/g))
    writeFileSync(join(folder, "host_symbols.h"), [...names].map((name) => `HOST_SYMBOL(${name})\n`).join(""))
    return ["-O2", `-I${folder}`, "release/host_mingw.cc"]
  },
  async check(binary) {
    const libraries = (await exec(`${triple}-objdump`, ["-p", binary])).match(/(?<=DLL Name: ).*/g)
    return libraries.filter((name) => !/^(kernel32|msvcrt)\.dll$/i.test(name))
  }
})

const TARGETS = {
  "linux-x64": linux("x86_64-linux-gnu", process.arch === "x64" ? "g++" : "g++-x86-64-linux-gnu"),
  "linux-arm64": linux("aarch64-linux-gnu", process.arch === "arm64" ? "g++" : "g++-aarch64-linux-gnu"),
  "win32-x64": windows("x86_64-w64-mingw32", "g++-mingw-w64-x86-64-posix")
}

const built = []
for (const [name, target] of Object.entries(TARGETS)) {
  const folder = join(addon, "../prebuilds", name)
  if (!isPresent(target.compiler)) {
    console.error(`effect-pal: no addon for ${name}, which needs ${target.compiler} (Debian's ${target.debian})`)
    if (!process.argv.includes("--available")) process.exit(1)
    // A binary from older sources must not be packed.
    rmSync(folder, { recursive: true, force: true })
    continue
  }
  const binary = await compile({ name, ...target })
  const needs = await target.check(binary)
  if (needs.length > 0) throw new Error(`The addon for ${name} needs more than Node does:\n${needs.join("\n")}`)
  mkdirSync(folder, { recursive: true })
  // A process may have the old file mapped, so it is replaced and not overwritten.
  copyFileSync(binary, join(folder, "effect-pal.node.new"))
  renameSync(join(folder, "effect-pal.node.new"), join(folder, "effect-pal.node"))
  built.push(name)
}
const host = `${process.platform}-${process.arch}`
if (!built.includes(host)) {
  await exec(process.execPath, ["build.mjs"])
  built.push(host)
}
console.error(`effect-pal: addons for ${built.join(", ")}`)
