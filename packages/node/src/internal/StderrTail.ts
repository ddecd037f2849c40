import { MAX_STDERR_TAIL_BYTES } from "@effect-pal/core/backend/thread"

const EMPTY = Buffer.alloc(0)

/** The end of what a child process has written to stderr. */
export class StderrTail {
  private bytes = EMPTY

  get text(): string {
    return this.bytes.toString()
  }

  clear(): void {
    this.bytes = EMPTY
  }

  add(chunk: string | Uint8Array): void {
    const end =
      typeof chunk === "string"
        ? Buffer.from(chunk.slice(-MAX_STDERR_TAIL_BYTES))
        : chunk.subarray(-MAX_STDERR_TAIL_BYTES)
    this.bytes = Buffer.concat([this.bytes, end]).subarray(-MAX_STDERR_TAIL_BYTES)
  }
}
