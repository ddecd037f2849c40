/**
 * Collects a thread's child processes where there is no addon to do it. Only that thread can, so it lingers:
 *
 * 1. In the last listener of its `exit`, it closes its pipes and sockets, and tells its parent, for which it has then ended.
 * 2. It sleeps until every child has ended. None of its JavaScript runs again.
 * 3. It exits from an immediate, so its event loop polls once more, and that collects them.
 */
import type { ChildProcess } from "node:child_process"
import { MessagePort, type Worker } from "node:worker_threads"
import { MAX_LINGER_MILLIS, MAX_LINGERING_BYTES } from "@effect-pal/core/backend/thread"
import { hasThreads } from "./atExit.js"
import { driver } from "./driver.js"
import { hasExited } from "./hasExited.js"
import type { KillGuard } from "./KillGuard.js"

const POLL_MILLIS = 100
/** What a thread takes beside its heap. */
const THREAD_BYTES = 4 * 2 ** 20

interface Notice {
  readonly effectPalLingers?: { readonly exitCode: number; readonly sizeBytes: number }
}

interface Handle {
  destroy?(): void
  close?(): void
}

/** For the thread. */
export class Lingerer {
  private readonly children = new Map<number, ChildProcess>()
  /** Whether it has built the services, whose sockets read into memory that is reused once it has ended. */
  hasServices = false

  constructor(
    private readonly guard: KillGuard,
    private readonly parent: MessagePort
  ) {}

  /** Only Linux shows that a child has ended. An addon may hold a lock until its thread has gone, and a thread runs on. */
  get isNeeded(): boolean {
    return this.children.size > 0 && process.platform === "linux" && !this.guard.hasAddon && !hasThreads()
  }

  note(pid: number, isLive: boolean, child: ChildProcess): void {
    if (isLive) this.children.set(pid, child)
    else this.children.delete(pid)
    this.guard.wouldLinger = this.isNeeded
  }

  /** Call it as the thread exits. One that was killed has not closed its services. */
  linger(exitCode: number): void {
    const usesFiles = process.getActiveResourcesInfo().some((type) => type.startsWith("FSReq"))
    if (!this.isNeeded || (this.hasServices && (usesFiles || this.guard.isDoomed))) return

    this.closeHandles()
    const sizeBytes = THREAD_BYTES + process.getBuiltinModule("node:v8").getHeapStatistics().total_physical_size
    this.parent.postMessage({ effectPalLingers: { exitCode, sizeBytes } } satisfies Notice)
    const word = new Int32Array(new SharedArrayBuffer(4))
    for (const pid of this.children.keys()) while (!hasExited(pid)) Atomics.wait(word, 0, 0, POLL_MILLIS)
  }

  /** As its end would. A child may wait for the end of its input, and the next thread for a port. */
  private closeHandles(): void {
    for (const { channel, stdio } of this.children.values()) {
      channel?.ref()
      for (const stream of stdio) stream?.destroy()
    }
    const handles = (process as { _getActiveHandles?(): Array<Handle> })._getActiveHandles?.() ?? []
    for (const handle of handles) if (!(handle instanceof MessagePort)) (handle.destroy ?? handle.close)?.call(handle)
  }
}

/** The size of each thread that lingers, oldest first. */
const lingering = new Map<Worker, number>()

const dismiss = (worker: Worker): void => {
  lingering.delete(worker)
  worker.terminate()
}

/** For the parent. Calls back if the thread starts to linger, and bounds how long it does. */
export const onLinger = (worker: Worker, onEnded: (exitCode: number) => void): void => {
  worker.on("message", (message: Notice | null) => {
    const notice = message?.effectPalLingers
    if (notice === undefined) return
    onEnded(notice.exitCode)
    worker.unref()

    const stopTimer = driver.timer(MAX_LINGER_MILLIS, () => dismiss(worker), true)
    worker.once("exit", () => {
      stopTimer()
      lingering.delete(worker)
    })
    lingering.set(worker, notice.sizeBytes)
    if (notice.sizeBytes > MAX_LINGERING_BYTES) dismiss(worker)
    for (const oldest of lingering.keys())
      if ([...lingering.values()].reduce((sum, size) => sum + size) > MAX_LINGERING_BYTES) dismiss(oldest)
  })
}
