import { MAX_STDERR_TAIL_BYTES } from "@effect-pal/core/backend/thread"

/** The end of what a child process has written to stderr. */
export class StderrTail {
  private bytes = Buffer.alloc(0)

  get text(): string {
    return this.bytes.toString()
  }

  add(chunk: string | Uint8Array): void {
    const end =
      typeof chunk === "string"
        ? Buffer.from(chunk.slice(-MAX_STDERR_TAIL_BYTES))
        : chunk.subarray(-MAX_STDERR_TAIL_BYTES)
    this.bytes = Buffer.concat([this.bytes, end]).subarray(-MAX_STDERR_TAIL_BYTES)
  }
}
