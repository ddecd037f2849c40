/**
 * What child processes need from a layer family.
 *
 * Beside a stream of bytes each way, a child has a tether: something in it that answers its parent whatever its task is
 * doing. The tether keeps one number, the serial of the last offer that was taken or recalled.
 */
import type { Launch, OutputName, SpawnRequest, ThreadExit, ThreadSettings } from "./ThreadBackend.js"

/** What a new process is handed. It survives JSON. */
export interface ProcessBoot {
  readonly limitBytes: number
  readonly settings: ThreadSettings
}

export interface ProcessRequest extends Pick<SpawnRequest, "local"> {
  readonly boot: ProcessBoot
  readonly launch: Launch
  /** The bytes are the listener's to keep. */
  readonly onBytes: (bytes: Uint8Array) => void
  /** Called once, after the last bytes, and never before `spawn` returns. */
  readonly onExit: (exit: ThreadExit) => void
}

/** The tether answers in order, and not at all once the process has ended. */
export interface SpawnedProcess {
  readonly id: number
  /** Never waits. The bytes must not change. */
  write(bytes: Uint8Array): void
  /** A copy of its `JournalPage`, if it has one. Valid until `onExit` has returned. */
  copyJournal(): Uint8Array | undefined
  /** Sets the tether's number to `serial`, and gives what it was. */
  recall(serial: number, onRecalled: (lastTaken: number) => void): void
  /** Calls back once `takeCancelled` would give the job. */
  cancel(job: number, onTold: () => void): void
  /** Prints what it has written. */
  print(name: OutputName, chunk: string | Uint8Array): void
  /** What it has written to stderr by now is left out of its exit. */
  forgetStderr(): void
  kill(): void
  /** Whether it keeps the program alive. */
  keepAlive(wanted: boolean): void
}

export interface ProcessBackend {
  /** Throws if the process cannot be created. */
  spawn(request: ProcessRequest): SpawnedProcess
}

/** `JOURNAL_BYTES` that a child writes, and that its parent can read even after the child's death. */
export interface JournalPage {
  readonly buffer: ArrayBuffer
  /** Unless the buffer is that page itself, this copies its start there. False if it cannot. */
  readonly save?: (sizeBytes: number) => boolean
}

/** A child's end. */
export interface ParentPipe {
  /** Each is called from the event loop. The bytes are the listener's to keep. */
  listen(onBytes: (bytes: Uint8Array) => void, onCancelled: () => void): void
  /** Blocks until the parent will get the first `sizeBytes`, whatever becomes of this process. */
  write(bytes: Uint8Array, sizeBytes: number): void
  /** Called as each job ends. It ends the process if that has passed its heap limit. */
  readonly checkHeap?: (() => void) | undefined
  /** The tether's number. */
  readonly lastSerial: number
  /** Sets it, unless it has changed. */
  advance(from: number, to: number): boolean
  /** The next job that the parent has cancelled, if there is one. */
  takeCancelled(): number | undefined
  /** Blocks until there is one, for at most `millis`. */
  block(millis: number): void
}
