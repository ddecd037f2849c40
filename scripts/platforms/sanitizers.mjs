// The addon under AddressSanitizer and UndefinedBehaviorSanitizer, and its drivers under ThreadSanitizer too.
import { spawnSync } from "node:child_process"
import { copyFileSync } from "node:fs"
import { join } from "node:path"
import { osSources, sources } from "../../packages/native/addon/sources.cjs"
import { bundleModules } from "../bundleModules.mjs"
import { compile, exec } from "./compile.mjs"
import { makeProject } from "./project.mjs"
import { ADDON_CASES } from "./selections.mjs"
import { run } from "./tools.mjs"

const ADDRESS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
const THREAD = ["-fsanitize=thread"]

const build = (name, files, sanitize, linkFlags) =>
  compile({
    name,
    compiler: "g++",
    sources: files,
    flags: [...sanitize, "-O1", "-g1", "-fPIC", "-fno-omit-frame-pointer"],
    linkFlags: [...sanitize, "-pthread", ...linkFlags]
  })

/** GCC 12's sanitizers can fail to start where the kernel randomizes addresses widely, so that is turned off. */
const fixedAddresses = (...command) => ["setarch", ["--addr-no-randomize", ...command]]

/** A sanitizer that misses a planted bug proves nothing by its silence. */
const expectReport = (report, command, options) => {
  const { status, stderr } = spawnSync(...fixedAddresses(...command), { encoding: "utf8", ...options })
  if (status === 0 || !stderr.includes(report)) throw new Error(`A planted bug gave no "${report}":\n${stderr}`)
}

const drivers = async (name, sanitize, plant, report) => {
  const files = [...osSources("linux"), join(import.meta.dirname, "drivers.cc")]
  const program = await build(`drivers-${name}`, files, sanitize, [])
  expectReport(report, [program, plant])
  await run(`${name}, the drivers`, ...fixedAddresses(program))
}

const inNode = async (cwd) => {
  const binary = await build("addon-asan", sources("linux"), ADDRESS, ["-shared", "-Wl,-z,nodelete"])
  copyFileSync(binary, join(cwd, "node_modules/@effect-pal/native/prebuilds/linux-x64/effect-pal.node"))
  // Node is not built with the sanitizer, so its runtime is loaded first. Without that, this addon does not load. Node
  // leaves memory to the OS at exit, so leaks are looked for only in the drivers.
  const runtime = (await exec("g++", ["-print-file-name=libasan.so"])).trim()
  const env = { ...process.env, LD_PRELOAD: runtime, ASAN_OPTIONS: "detect_leaks=0:allocator_may_return_null=1" }
  const node = (title, args, CASES) =>
    run(`ASan, ${title}`, ...fixedAddresses(process.execPath, ...args), { cwd, env: { ...env, CASES } })
  await node("the addon", ["--expose-gc", "addon.mjs"], "")
  await exec("g++", ["-shared", "-fPIC", join(cwd, "library.cc"), "-o", join(cwd, "library.so")])
  await node("C calls", ["--expose-gc", "libraries.mjs", "library.so"], "")
  await node("native layers", ["conformance.mjs", "native", "native:threads"], ADDON_CASES)
}

export const sanitizers = {
  async prepare(tarballs) {
    const cwd = await makeProject("sanitizers", "linux-x64", tarballs)
    await bundleModules(cwd)
    return [
      () => inNode(cwd),
      () => drivers("TSan", THREAD, "--race", "ThreadSanitizer: data race"),
      () => drivers("ASan", ADDRESS, "--leak", "LeakSanitizer: detected memory leaks")
    ]
  }
}
