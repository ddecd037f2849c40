// Every interleaving of the built code in small scenarios, and the same with a bug planted, which must be found.
import { describe, expect, it } from "vitest"
import { isExhaustive } from "../../../test-support/exhaustive.js"
import { lending, limit } from "./checker/buffers.js"
import { explore } from "./checker/explore.js"
import { queue } from "./checker/queue.js"
import { mutex, transactions, waitAllAndSetter, waitAllKilled } from "./checker/sync.js"

describe.each([
  ["transactions on three threads, with a kill", transactions([1, 1, 0]), []],
  ...(isExhaustive ? [["the lock word, with three takers", mutex([2, 3, 4], false), []]] : []),
  [
    "transactions on two threads, with a kill",
    transactions([2, 1]),
    [
      ["a read is not checked", "Atomics.load(this.words, COMMITS) !== this.commits", "false", /half a transaction/],
      [
        "a helper trusts a log that is being rewritten",
        "author !== this.row &&",
        "false &&",
        /half a transaction|lost or doubled/
      ]
    ]
  ],
  [
    "the lock word, with two takers, a kill and the parent's clean-up",
    mutex([2, 3], true),
    [
      [
        "a release overwrites the frozen bit",
        "Atomics.compareExchange(words, this.index, held, this.free) === held",
        "(Atomics.store(words, this.index, this.free), true)",
        /blocked for good/
      ],
      [
        "a transaction does not freeze the word",
        "freeze(this.transactions.words, object)",
        "0",
        /blocked for good|two threads/
      ],
      ["the dead may have owed a wake-up", "this.nudge(row);", ";", /blocked for good/]
    ]
  ],
  [
    "a wait for all, whose timeout races a setter that is killed",
    waitAllAndSetter,
    [
      [
        "nobody applies a dead thread's commit",
        "this.apply(author, commits);",
        "Atomics.store(this.words, 0, 0);",
        /the events are|a waiter is left|blocked|undefined/
      ]
    ]
  ],
  [
    "a wait for all, whose thread is killed",
    waitAllKilled,
    [["only one event is given back", "while (this.run(step))", "if (this.run(step))", /the events are 01/]]
  ],
  [
    "the pool's queue, with a parent, two children and a kill",
    queue,
    [
      [
        "a claim does not compare",
        "won = Atomics.compareExchange(words, at + STATE, waiting(head), seat + 1 << 1) === waiting(head)",
        "Atomics.store(words, at + STATE, seat + 1 << 1)",
        /runs twice|another's input|does not know/
      ],
      [
        "a slot is reused without noting its claimer",
        "running.seat = this.queue.claimer(running.position)",
        "0",
        /does not know|is lost/
      ]
    ]
  ],
  [
    "the heap's limit, with three threads and a kill",
    limit,
    [
      [
        "a thread counts after it has checked",
        "const total = this.sum(BYTES) - this.sum(TAKEN_BYTES);",
        "this.count(0, -bytes); const total = this.sum(BYTES) + bytes; this.count(0, bytes);",
        /limit was passed/
      ]
    ]
  ],
  [
    "a buffer's counts on two threads, with a kill",
    lending,
    [
      ["a child keeps a buffer without saying so", "remoteRefs.keepIfHeld(block)", "0", /freed buffer was read/],
      ["a child counts a returned buffer just to free it", "block.refs === notice.loans", "false", /is counted/],
      [
        "a dead child's buffers stay held",
        "for (const block of child.kept)",
        "for (const block of [])",
        /buffer is left/
      ]
    ]
  ]
])("%s", (_, scenario, bugs) => {
  it("is right in every interleaving", async () => {
    expect(await explore(scenario(undefined))).toBeGreaterThan(100)
  }, 240_000)

  it.each(bugs)("is found wrong when %s", async (_, right, wrong, symptom) => {
    await expect(explore(scenario([right, wrong]))).rejects.toThrow(symptom)
  })
})
