/** The ways in which a task ends its process or hangs it, and what its caller must then be told. */
import { createRequire } from "node:module"
import type { ThreadError } from "@effect-pal/core/PalError"

interface Fault {
  readonly strike: () => unknown
  /** A hang has none: its caller interrupts it. */
  readonly error?: Partial<Pick<ThreadError, "reason" | "signal" | "exitCode">>
}

export type FaultName = "segfault" | "abort" | "overflow" | "exit" | "spin" | "native hang"

/** Not through SharedLibrary, which the node layers lack. */
const libc = (prototype: string): ((...inputs: Array<number>) => unknown) =>
  createRequire(import.meta.url)("koffi")
    .load("libc.so.6")
    .func(prototype)

const forever = (step: () => unknown) => (): never => {
  for (;;) step()
}

const hoard: Array<unknown> = []

export const FAULTS: Record<FaultName, Fault> = {
  segfault: { strike: () => libc("size_t strlen(uintptr_t)")(8), error: { reason: "Crashed", signal: "SIGSEGV" } },
  abort: { strike: () => libc("void abort()")(), error: { reason: "Crashed", signal: "SIGABRT" } },
  overflow: { strike: forever(() => hoard.push(new Array(1000).fill(1))), error: { reason: "OutOfMemory" } },
  exit: { strike: () => process.exit(7), error: { reason: "Exited", exitCode: 7 } },
  spin: { strike: forever(() => {}) },
  "native hang": { strike: forever(() => libc("int pause()")()) }
}
