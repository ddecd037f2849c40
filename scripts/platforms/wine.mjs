// Windows Node under Wine, with the addon that was cross-built for it.
import { spawnSync } from "node:child_process"
import { copyFileSync } from "node:fs"
import { join } from "node:path"
import { bundleModules } from "../bundleModules.mjs"
import { makeProject } from "./project.mjs"
import { ADDON_CASES, CHILD_CASES, HOST_CASES } from "./selections.mjs"
import { cache, isExhaustive, isQuick, must, needNode, run } from "./tools.mjs"

const env = {
  ...process.env,
  WINEPREFIX: join(cache, "wine"),
  WINEDEBUG: "-all",
  // Without the first two, Wine offers to download them. The third doubles the time that opening a file takes.
  WINEDLLOVERRIDES: "mscoree,mshtml,mountmgr.sys=",
  // Wine turns file names into bytes by the locale.
  LC_ALL: "C.UTF-8"
}

const ON_CRASH = "HKLM\\Software\\Microsoft\\Windows NT\\CurrentVersion\\AeDebug"

export const wine = {
  debian: ["wine", "wine64", "g++-mingw-w64-x86-64-posix"],

  async prepare(tarballs) {
    const node = await needNode("win-x64", 20)
    const cwd = await makeProject("wine", "win32-x64", tarballs)
    const probe = [join(import.meta.dirname, "probe_win.cc"), "-static", "-lntdll", "-o", join(cwd, "probe.exe")]
    await must("x86_64-w64-mingw32-g++-posix", probe)
    await must("x86_64-w64-mingw32-g++-posix", ["-shared", "-static", "library.cc", "-o", "library.dll"], { cwd })
    copyFileSync(node, join(cwd, "renamed.exe"))
    // Wine's services would keep a pipe open.
    await must("wine", ["winecfg", "-v", "win10"], { env, stdio: "ignore" })
    // Or a crash would wait for Wine's debugger.
    await must("wine", ["reg", "add", ON_CRASH, "/v", "Debugger", "/d", "none", "/f"], { env, stdio: "ignore" })
    await bundleModules(cwd, { runOnEachNode: (script) => must("wine", [node, script], { env, stdio: "ignore" }) })
    const job =
      (title, ...args) =>
      () =>
        run(`Wine, ${title}`, "wine", args, { cwd, env })
    const conformance =
      (title, CASES, ...families) =>
      () =>
        run(`Wine, ${title}`, "wine", [node, "conformance.mjs", ...families], { cwd, env: { ...env, CASES } })
    const suite = isQuick
      ? [conformance("native layers", HOST_CASES, "native")]
      : [
          conformance("native layers", env.CASES, "native", "native:threads"),
          // The two families share all else.
          conformance("node layers", isExhaustive ? env.CASES : ADDON_CASES, "node")
        ]
    return [
      ...suite,
      () => run("Wine, child processes", "wine", [node, "children.mjs"], { cwd, env: { ...env, CASES: CHILD_CASES } }),
      job("what is Windows' own", node, "windows.mjs"),
      job("the addon", node, "--expose-gc", "addon.mjs"),
      job("shared libraries", node, "--expose-gc", "libraries.mjs", "library.dll"),
      job("a Node that is not called node.exe", "renamed.exe", "backend.mjs", "win")
    ]
  },

  /** Ends the server of this prefix, and with it whatever a timeout left running there. */
  finish: () => spawnSync("wineserver", ["--kill"], { env })
}
