import * as Task from "@effect-pal/core/Task"

/** Stays alive until the word is set, so that its thread can be looked at. */
export const sumWhenTold = Task.make(import.meta.url, "sumWhenTold", ([word, chunk]) => {
  Atomics.wait(word, 0, 0)
  return chunk.bytes.reduce((sum, byte) => sum + byte, 0)
})
