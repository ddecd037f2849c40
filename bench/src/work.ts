/** The functions that every pool runs. */

export interface Order {
  readonly id: number
  readonly item: string
  readonly price: number
  readonly count: number
}

export interface Total {
  readonly id: number
  readonly total: number
}

export const echo = (value: unknown): unknown => value
export const square = (n: number): number => n * n
export const total = ({ count, id, price }: Order): Total => ({ id, total: price * count })

export const pid = (): number => process.pid
export const crash = (): void => void process.kill(process.pid, "SIGKILL")

/** A few bytes, so that the time is that of getting the buffer. */
export const peek = (bytes: Uint8Array): number => bytes[0] + bytes[bytes.length - 1]

/** Work of a fixed size, which waiting for a processor does not shorten. */
export const grind = (steps: number): number => {
  let state = 1
  for (let step = 0; step < steps; step++) state = (Math.imul(state, 1664525) + 1013904223) | 0
  return state
}
