// The cases that Bun and Deno cannot pass, by reason. docs/platforms.md must list each.
const LIMITS = [
  "ThreadApi: the stack size and the heap limit apply",
  "Crashes: when a thread reaches its heap limit, its task fails, the others run once, and its buffers are reclaimed"
]

export const CANNOT = {
  bun: {
    "Bun ignores a thread's limits, so they are refused.": LIMITS,
    "Bun gives the heap's size as of its last collection.": [
      "Threadpool: recycleAfter replaces a thread whose heap has grown"
    ]
  },
  deno: {
    "Deno can abort or hang at a thread's limits, so they are refused.": LIMITS,
    "Deno cannot stop a thread whose event loop is blocked.": [
      "ThreadApi: a thread that spins can be killed",
      "Cancellation: a task that spins is killed, and its thread replaced",
      "Condition: a thread that is killed keeps no RwLock, and waiters hear of a dead writer",
      "Gate: a close whose thread is killed leaves the gate open for another",
      "Kills: a killed thread leaves no lock, run or call behind",
      "Kills: threads that are killed at any point leave everything usable"
    ],
    "Deno fails a waiting write when the peer half closes, with plain node:net too.": [
      "AsyncSocket: as Effect's Socket, it finishes its writes after the peer's half close",
      "AsyncContext: a caller has its own store after waiting for a socket"
    ]
  }
}

const here = Object.entries(CANNOT).find(([runtime]) => process.versions[runtime] !== undefined)?.[1] ?? {}

/** Why a case is left out, or nothing if it runs here. */
export const runtimeCannot = (name) => Object.keys(here).find((reason) => here[reason].includes(name))
