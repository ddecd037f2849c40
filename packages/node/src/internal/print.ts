import type { OutputName } from "@effect-pal/core/backend/thread"

const ignore = (): void => {}

/** Prints a task's output. That it cannot be written is no reason to end the program. */
export const print = (name: OutputName, chunk: string | Uint8Array): void => {
  const stream = process[name]
  stream.write(chunk, (error) => {
    if (error && !stream.listeners("error").includes(ignore)) stream.once("error", ignore)
  })
}
