/** Counters that a case and its tasks share, so that a case forces an order with a gate and never with a sleep. */
export type Gate = Int32Array<SharedArrayBuffer>

export const STARTED = 0
export const OPEN = 1
export const FINISHED = 2
export const EXTRA = 3

export const makeGate = (): Gate => new Int32Array(new SharedArrayBuffer(16))

/** Gives the count before. */
export const bump = (gate: Gate, counter: number): number => {
  const before = Atomics.add(gate, counter, 1)
  Atomics.notify(gate, counter)
  return before
}

export const reach = async (gate: Gate, counter: number, count = 1): Promise<void> => {
  for (let seen = Atomics.load(gate, counter); seen < count; seen = Atomics.load(gate, counter)) {
    await Atomics.waitAsync(gate, counter, seen).value
  }
}
