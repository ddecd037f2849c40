/**
 * Child processes through `child_process`.
 *
 * Each leads a session of its own, or on Windows has a hidden console. So Ctrl-C reaches only the program, and a kill
 * takes along what the task has started. libuv makes that console only for a child that inherits no descriptor.
 */
import type { ChildProcess } from "node:child_process"
import { closeSync } from "node:fs"
import type { Socket } from "node:net"
import { fileURLToPath } from "node:url"
import {
  neutralContext,
  type OutputName,
  type ProcessBackend,
  type ProcessRequest,
  type SpawnedProcess,
  type ThreadExit
} from "@effect-pal/core/backend/thread"
import { describeExit } from "./childExit.js"
import { inheritedFlags, inheritedOptions, limitFlags } from "./childFlags.js"
import { Fd, writeData } from "./childLaunch.js"
import { checkChildrenAllowed } from "./childRefusals.js"
import { denoFlags } from "./denoFlags.js"
import { driver } from "./driver.js"
import type { Locate } from "./entry.js"
import { copyJournal, createJournal } from "./journalFile.js"
import { keepPermissions } from "./permissions.js"
import { print } from "./print.js"
import { RUNTIME } from "./runtime.js"
import { StderrTail } from "./StderrTail.js"

const IS_WINDOWS = process.platform === "win32"
/** How long the pipes of a child that has ended are waited for. What it has started may keep them open. */
const LINGER_MILLIS = 100

const ignore = (): void => {}

class Child implements SpawnedProcess {
  readonly id: number
  /** By descriptor. Node makes none if it has run out of those. */
  private readonly pipes: ReadonlyArray<Socket | null | undefined>
  private readonly tail = new StderrTail()
  private readonly awaited: Array<(answer: number) => void> = []
  private state: "running" | "exited" | "reported" = "running"

  constructor(
    private readonly child: ChildProcess,
    private readonly request: ProcessRequest,
    private journal: number | undefined,
    /** The `worker` entry, until it has been heard from. */
    private unserved: URL | undefined
  ) {
    this.id = child.pid ?? 0
    this.pipes = (child.stdio ?? []) as unknown as Array<Socket>
    const { pipes } = this
    // A write fails once the child has gone, which its exit tells. Bun's stdin has no `unref`, and soon closes.
    for (const pipe of pipes) pipe?.on("error", ignore).unref?.()
    pipes[1]?.on("data", (chunk) => this.print("stdout", chunk))
    pipes[2]?.on("data", (chunk) => this.print("stderr", chunk))
    pipes[Fd.Up]?.on("data", request.onBytes).once("data", () => {
      this.unserved = undefined
    })
    pipes[Fd.Tether]?.on("readable", () => this.readAnswers())
    child.on("exit", (exitCode, signal) => this.onExit(exitCode ?? undefined, signal ?? undefined))
    child.on("error", (value) => {
      if (child.pid === undefined) this.report({ exitCode: undefined, thrown: { value, outOfMemory: false } })
    })
  }

  write(bytes: Uint8Array): void {
    if (this.state === "running") this.pipes[Fd.Down]?.write(bytes)
  }

  copyJournal(): Uint8Array | undefined {
    return this.journal === undefined ? undefined : copyJournal(this.journal)
  }

  recall(serial: number, onRecalled: (lastTaken: number) => void): void {
    this.ask(~serial, onRecalled)
  }

  cancel(job: number, onTold: () => void): void {
    this.ask(job, onTold)
  }

  print(name: OutputName, chunk: string | Uint8Array): void {
    if (name === "stderr") this.tail.add(chunk)
    print(name, chunk)
  }

  forgetStderr(): void {
    this.tail.clear()
  }

  /** Node would signal whatever id was in the memory of one that it could not start. */
  kill(): void {
    if (this.state !== "running" || this.id === 0) return
    this.killGroup()
    this.child.kill("SIGKILL")
  }

  keepAlive(wanted: boolean): void {
    if (wanted) this.child.ref()
    else this.child.unref()
  }

  /** The system gives nobody a group's id while it has members. On Windows, libuv's job object ends them. */
  private killGroup(): void {
    try {
      if (!IS_WINDOWS && this.id !== 0) process.kill(-this.id, "SIGKILL")
    } catch {
      // It has none.
    }
  }

  private ask(word: number, onAnswer: (answer: number) => void): void {
    if (this.state !== "running") return
    this.awaited.push(onAnswer)
    this.pipes[Fd.Tether]?.write(new Uint8Array(Int32Array.of(word).buffer))
  }

  private readAnswers(): void {
    const pipe = this.pipes[Fd.Tether]
    for (let bytes: Buffer | null = pipe?.read(4); bytes?.length === 4; bytes = pipe?.read(4))
      this.awaited.shift()?.(bytes.readInt32LE())
  }

  private onExit(exitCode: number | undefined, signal: string | undefined): void {
    this.state = "exited"
    if (exitCode !== 0) this.killGroup()

    const letGo = driver.keepAlive()
    const report = () => {
      letGo()
      stopWaiting()
      this.report(describeExit(exitCode, signal, this.tail.text, this.unserved))
    }
    // All that it wrote is in the pipes by now, and a turn of the event loop reads that.
    const stopWaiting = driver.timer(LINGER_MILLIS, () => driver.defer(report))
    this.child.once("close", report)
  }

  /** What it has left running may still print. */
  private report(exit: ThreadExit): void {
    if (this.state === "reported") return
    this.state = "reported"
    this.awaited.length = 0
    for (const pipe of this.pipes.slice(Fd.Down)) pipe?.destroy()
    this.request.onExit(exit)
    if (this.journal !== undefined) closeSync(this.journal)
    this.journal = undefined
  }
}

const startWith = (journal: number | undefined, locate: Locate, request: ProcessRequest): SpawnedProcess => {
  checkChildrenAllowed()
  const { entry, program } = locate()
  const launch = keepPermissions(request.launch)
  const env = (launch.env ?? process.env) as NodeJS.ProcessEnv
  const flags =
    RUNTIME === "Deno"
      ? denoFlags(program.mainUrl)
      : [...(launch.execArgv ?? inheritedFlags(process.execArgv)), ...limitFlags(request.boot.settings)]
  const { args, input } = writeData({ ...program, boot: request.boot, hasJournal: journal !== undefined })
  const { spawn } = process.getBuiltinModule("node:child_process")
  const child = spawn(process.execPath, [...flags, fileURLToPath(entry), ...args], {
    env: {
      ...env,
      NODE_OPTIONS: inheritedOptions(env.NODE_OPTIONS),
      ELECTRON_RUN_AS_NODE: process.versions.electron && "1"
    },
    // On Windows `writeSync` needs a synchronous handle. The tether's cannot be one, or a read would hold up its writes.
    stdio: [
      input === undefined ? "ignore" : "pipe",
      "pipe",
      "pipe",
      "overlapped",
      "pipe",
      "overlapped",
      ...(journal === undefined ? [] : [journal])
    ],
    detached: !IS_WINDOWS,
    windowsHide: true
  })
  child.stdin?.end(input)
  return new Child(child, request, journal, program.options.worker === undefined ? undefined : entry)
}

const start = (locate: Locate, request: ProcessRequest): SpawnedProcess => {
  const journal = createJournal()
  try {
    return startWith(journal, locate, request)
  } catch (error) {
    if (journal !== undefined) closeSync(journal)
    throw error
  }
}

export const makeProcesses = (locate: Locate): ProcessBackend => ({
  // Its pipes would keep the async context of the call that happened to start it.
  spawn: (request) => neutralContext().runInAsyncScope(start, undefined, locate, request)
})
