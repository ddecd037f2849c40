/** What Node has no call for, by the tools of GNU coreutils: POSIX ACLs, and a file system's fragment size. */
import * as fs from "node:fs"
import { FileError } from "@effect-pal/core/PalError"
import { call, fileError } from "./errors.js"

/**
 * `PATH` is not searched, since whoever sets it would choose what runs. The first is for a system whose usual tools are
 * not GNU's, and the last for NixOS.
 */
const TOOL_PREFIXES = ["/usr/bin/gnu", "/usr/bin/", "/bin/", "/run/current-system/sw/bin/"]
/** Failures to start a process that say nothing about the next try. */
const SHORTAGES = ["EAGAIN", "ENOMEM", "EMFILE", "ENFILE"]
/** Paths of the greatest length then stay within the least that Linux allows for arguments. */
const MAX_BATCH_PATHS = 30
const MODE_LENGTH = "-rw-r--r--".length

const findTool = (tool: string): string | undefined =>
  TOOL_PREFIXES.map((prefix) => prefix + tool).find((path) => fs.existsSync(path))

/** Gives its output, or undefined if it failed, is missing or may not be run. `fd` becomes its descriptor 3. */
const run = (tool: string, args: ReadonlyArray<string>, fd?: number): Promise<string | undefined> =>
  new Promise<string | undefined>((resolve, reject) => {
    const path = findTool(tool)
    if (path === undefined) return resolve(undefined)

    // It is detached so that Ctrl-C, after which a program may still be saving, does not end it.
    const child = process.getBuiltinModule("node:child_process").spawn(path, args, {
      env: { LC_ALL: "C" },
      stdio: ["ignore", "pipe", "ignore", fd ?? "ignore"],
      detached: true
    })
    let output = ""
    child.on("error", reject)
    child.stdout?.on("data", (data) => {
      output += data
    })
    child.on("close", (code, signal) => {
      if (signal === null) resolve(code === 0 ? output : undefined)
      else reject(new FileError({ code: "EINTR", description: `${signal} ended it`, syscall: "spawn", path }))
    })
  }).catch((error) => {
    if (error instanceof FileError) throw error
    if (SHORTAGES.includes(error.code)) throw fileError(error, "spawn", tool)
    return undefined
  })

let hasTools: boolean | undefined

const list = async (paths: ReadonlyArray<string>): Promise<Array<boolean | undefined>> => {
  // Another `ls`, such as BusyBox's, would show a file with an ACL as having none.
  hasTools ??= (await run("ls", ["--version"]))?.includes("coreutils)") ?? false
  if (!hasTools) return paths.map(() => undefined)

  const lines = (await run("ls", ["-dnLU", "--quoting-style=escape", "--", ...paths]))?.trimEnd().split("\n")
  if (lines?.length === paths.length) return lines.map((line) => line[MODE_LENGTH] === "+")
  if (paths.length === 1) return [undefined]

  // One path that has gone must not spoil the answers for the rest.
  const answers: Array<boolean | undefined> = []
  for (const path of paths) answers.push(...(await list([path])))
  return answers
}

/** The thread runs one tool at a time, however many files it is replacing. */
let lastRun: Promise<unknown> = Promise.resolve()

const inTurn = <A>(start: () => Promise<A>): Promise<A> => {
  const result = lastRun.then(start)
  lastRun = result.catch(() => {})
  return result
}

/** Gives 0 if there is no telling. */
export const statFragmentBytes = async (path: string): Promise<number> => {
  // Even after `--`, a lone dash would mean the standard input.
  const operand = path === "-" ? "./-" : path
  return Number(await inTurn(() => run("stat", ["-f", "-c", "%S", "--", operand]))) || 0
}

/** The paths of an `ls` that has not started. */
let batch: { readonly paths: Array<string>; readonly answers: Promise<Array<boolean | undefined>> } | undefined

/** Whether it has an ACL, or for a folder also a default one. Undefined if there is no telling. */
export const hasAcl = async (path: string): Promise<boolean | undefined> => {
  if (batch === undefined || batch.paths.length === MAX_BATCH_PATHS) {
    const paths: Array<string> = []
    const answers = inTurn(() => {
      if (batch?.paths === paths) batch = undefined
      return list(paths)
    })
    batch = { paths, answers }
  }

  const { answers, paths } = batch
  if (!paths.includes(path)) paths.push(path)
  return (await answers)[paths.indexOf(path)]
}

/** Gives `to` the mode and the ACL of `from`, or takes its ACL away if that has none. False if it failed. */
export const copyAcl = (from: string, to: string): Promise<boolean> =>
  inTurn(async () => {
    // Given a name, `cp` would make the file anew if it had been removed meanwhile.
    const file = await call("open", to, fs.promises.open(to, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW))
    try {
      const args = ["--attributes-only", "--preserve=mode", "--", from, "/proc/self/fd/3"]
      return (await run("cp", args, file.fd)) !== undefined
    } finally {
      await call("close", to, file.close())
    }
  })
