/**
 * One thread's part in the order of replacements: of those that overlap on a file in a process, the last to start wins.
 *
 * 1. A call takes a ticket as it starts, before it knows which file its path leads to. It waits for nobody to write its draft.
 * 2. The renames over one file take turns: in a queue on each thread, and by claims between threads.
 * 3. A rename that succeeds is told to every thread with a call under way, before its claim is released. A call that hears of
 *    a later one has been overtaken, and makes no rename. A thread forgets a file when no call of its own is that old.
 * 4. A claim that stays may belong to a dead thread. A later call then removes its draft, so that the rename has happened or
 *    never will, and goes on. An earlier call cannot learn which, and fails.
 * 5. So do the calls of a thread that has missed some news.
 */
import { FileError } from "../../../PalError.js"
import type { Host, RenameNews } from "../../backends/FolderBackend.js"
import { assert } from "../base/invariant.js"
import { hasCode } from "./basics.js"
import { type Claim, isAfter, RenameClaims } from "./RenameClaims.js"

/** Pauses for one claim, some ten seconds in all. Unlike time, they do not pass while this thread is blocked. */
const PATIENT_TRIES = 500

export interface Rename {
  /** The same for every spelling of the target. */
  readonly file: string
  readonly letters: string
  /** Runs shortly before each try at the rename. */
  prepare(): Promise<void>
  run(): Promise<void>
  /** Removes another call's draft from the folder, if it is there. */
  removeDraft(letters: string): Promise<unknown>
}

/** Makes the rename in its turn. False if the call has been overtaken. */
export type InTurn = (rename: Rename) => Promise<boolean>

const busy = (path: string, description: string): FileError =>
  new FileError({ code: "EBUSY", description, syscall: "replace", path })

export class RenameOrder {
  private readonly claims: RenameClaims
  /** The tickets of this thread's calls, the oldest first. */
  private readonly underWay = new Set<number>()
  /** Those of them that were under way when news was missed. */
  private uninformed = new Set<number>()
  /** By the hash of a file, the ticket of the call whose contents it has. */
  private readonly winners = new Map<string, number>()
  /** By file, what resolves when the last in its queue has had its turn. */
  private readonly queues = new Map<string, Promise<unknown>>()
  private news: RenameNews | undefined = undefined

  constructor(private readonly host: Host) {
    this.claims = new RenameClaims(host.processMemory())
  }

  async run<A>(replace: (inTurn: InTurn) => Promise<A>): Promise<A> {
    this.news ??= this.host.followRenames(
      (hash, ticket) => this.note(hash, ticket),
      () => {
        this.uninformed = new Set(this.underWay)
      }
    )
    const { news } = this
    const ticket = this.claims.takeTicket()
    this.underWay.add(ticket)
    try {
      return await replace((rename) => this.enqueue(rename.file, () => this.renameInTurn(news, ticket, rename)))
    } finally {
      this.end(ticket)
    }
  }

  private note(hash: string, ticket: number): void {
    if (this.isOvertaken(hash, ticket)) return
    this.winners.delete(hash)
    this.winners.set(hash, ticket)
  }

  private isOvertaken(hash: string, ticket: number): boolean {
    return isAfter(this.winners.get(hash) ?? ticket, ticket)
  }

  private end(ticket: number): void {
    this.underWay.delete(ticket)
    this.uninformed.delete(ticket)
    const [oldest] = this.underWay
    for (const [hash, winner] of this.winners) {
      if (oldest !== undefined && isAfter(winner, oldest)) break
      this.winners.delete(hash)
    }
    if (oldest !== undefined) return

    this.news?.close()
    this.news = undefined
  }

  private enqueue<A>(file: string, turn: () => Promise<A>): Promise<A> {
    const result = this.queues.get(file)?.then(turn) ?? turn()
    const leave = () => this.queues.get(file) === last && this.queues.delete(file)
    const last: Promise<unknown> = result.then(leave, leave)
    this.queues.set(file, last)
    return result
  }

  private async renameInTurn(news: RenameNews, ticket: number, rename: Rename): Promise<boolean> {
    const hash = this.host.sha256(rename.file)
    /** Claims whose drafts this call has removed. They go on holding up others, unless it succeeds. */
    const outwaited: Array<Claim> = []

    // A draft that is missing may have been removed by a later call, whose outcome the second round waits for.
    for (let round = 1; ; round++) {
      const own = await this.claimTurn(hash, ticket, rename, outwaited)
      if (own === undefined) return false

      try {
        await news.catchUp(ticket)
        if (this.isOvertaken(hash, ticket)) return false
        if (this.uninformed.has(ticket))
          throw busy(rename.file, "it took so long that a later replacement of it may have gone unnoticed")

        assert(this.underWay.has(ticket), "only a call that is under way, and so hears the news, makes a rename")
        await rename.run()
        this.note(hash, ticket)
        news.tell(hash, ticket)
        for (const claim of outwaited) this.claims.release(claim)
        return true
      } catch (error) {
        if (round === 2 || !hasCode(error, "ENOENT")) throw error
      } finally {
        this.claims.release(own)
      }
    }
  }

  /** Undefined if the call is known to have been overtaken. */
  private async claimTurn(
    hash: string,
    ticket: number,
    rename: Rename,
    outwaited: Array<Claim>
  ): Promise<Claim | undefined> {
    const { claims, host } = this
    const { file, letters } = rename
    let awaited: bigint | undefined
    let tries = 0

    while (!this.isOvertaken(hash, ticket)) {
      await rename.prepare()
      const { own, rivals } = claims.claim(hash, ticket, letters)
      const rival = rivals.find(({ word }) => !outwaited.some((claim) => claim.word === word))
      if (own !== undefined && rival === undefined) return own
      if (own !== undefined) claims.release(own)

      tries = rival?.word === awaited ? tries + 1 : 0
      awaited = rival?.word
      if (rival === undefined || tries < PATIENT_TRIES) {
        await host.pause(tries)
      } else if (isAfter(rival.ticket, ticket)) {
        throw busy(file, "a later replacement of it does not finish")
      } else {
        await rename.removeDraft(rival.letters)
        if (own === undefined) claims.release(rival)
        else outwaited.push(rival)
      }
    }
    return undefined
  }
}
