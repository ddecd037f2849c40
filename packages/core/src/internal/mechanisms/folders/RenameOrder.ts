/**
 * One thread's part in the order of replacements: of those that overlap on a file in a process, the last to start wins.
 *
 * 1. A call takes a ticket as it starts, before it knows which file its path leads to. It waits for nobody to write its draft.
 * 2. The renames over one file take turns: in a queue on each thread, and by claims between threads.
 * 3. A rename that succeeds is told to every thread with a call under way, before its claim is released. A call that hears of
 *    a later one has been overtaken, and makes no rename. A thread forgets a file when no call of its own is that old.
 * 4. A claim that stays may belong to a dead thread. A later call then removes its draft, so that the rename has happened or
 *    never will, and goes on. An earlier call cannot learn which, and fails.
 */
import { FileError } from "../../../PalError.js"
import type { Host, RenameNews } from "../../backends/FolderBackend.js"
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

export class RenameOrder {
  private readonly claims: RenameClaims
  /** The tickets of this thread's calls, the oldest first. */
  private readonly underWay = new Set<number>()
  /** By file, the ticket of the call whose contents it has. */
  private readonly winners = new Map<string, number>()
  /** By file, what resolves when the last in its queue has had its turn. */
  private readonly queues = new Map<string, Promise<unknown>>()
  private news: RenameNews | undefined = undefined

  constructor(private readonly host: Host) {
    this.claims = new RenameClaims(host.processMemory())
  }

  async run<A>(replace: (inTurn: InTurn) => Promise<A>): Promise<A> {
    this.news ??= this.host.followRenames((file, ticket) => this.note(file, ticket))
    const { news } = this
    const ticket = this.claims.takeTicket()
    this.underWay.add(ticket)
    try {
      return await replace((rename) => this.enqueue(rename.file, () => this.renameInTurn(news, ticket, rename)))
    } finally {
      this.end(ticket)
    }
  }

  private note(file: string, ticket: number): void {
    if (this.isOvertaken(file, ticket)) return
    this.winners.delete(file)
    this.winners.set(file, ticket)
  }

  private isOvertaken(file: string, ticket: number): boolean {
    return isAfter(this.winners.get(file) ?? ticket, ticket)
  }

  private end(ticket: number): void {
    this.underWay.delete(ticket)
    const [oldest] = this.underWay
    for (const [file, winner] of this.winners) {
      if (oldest !== undefined && isAfter(winner, oldest)) break
      this.winners.delete(file)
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
    const { file } = rename
    /** Claims whose drafts this call has removed. They go on holding up others, unless it succeeds. */
    const outwaited: Array<Claim> = []

    // A draft that is missing may have been removed by a later call, whose outcome the second round waits for.
    for (let round = 1; ; round++) {
      const own = await this.claimTurn(ticket, rename, outwaited)
      if (own === undefined) return false

      try {
        await news.catchUp(ticket)
        if (this.isOvertaken(file, ticket) || this.claims.isJustOvertaken(own)) return false

        await rename.run()
        this.claims.succeed(own)
        this.note(file, ticket)
        news.tell(file, ticket)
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
  private async claimTurn(ticket: number, rename: Rename, outwaited: Array<Claim>): Promise<Claim | undefined> {
    const { claims, host } = this
    const { file, letters } = rename
    const hash = host.sha256(file)
    let awaited: bigint | undefined
    let tries = 0

    while (!this.isOvertaken(file, ticket)) {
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
        const description = "a later replacement of it does not finish"
        throw new FileError({ code: "EBUSY", description, syscall: "replace", path: file })
      } else {
        await rename.removeDraft(rival.letters)
        if (own === undefined) claims.release(rival)
        else outwaited.push(rival)
      }
    }
    return undefined
  }
}
