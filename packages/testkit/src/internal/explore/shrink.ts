/** Looks for a smaller run that fails in the same way: first with fewer faults, then with fewer reorderings. */
import * as Effect from "effect/Effect"
import type { Hit, Site } from "../Faults.js"
import type { Plan } from "./Plan.js"
import type { Failed } from "./runOnce.js"

export interface Shrinking<R> {
  /** Gives the run if it failed in the same way. */
  attempt(plan: Plan): Effect.Effect<Failed | undefined, never, R>
  isSpent(): boolean
  /** Only faults that strike by chance may be dropped. */
  readonly keepsCertain: boolean
}

/** One kind of thing to drop. */
interface Kind<A> {
  partsOf(failed: Failed): ReadonlyArray<A>
  /** The plans to try. */
  without(failed: Failed, kept: ReadonlyArray<A>, dropped: ReadonlyArray<A>): ReadonlyArray<Plan>
}

/** What a replay did, as a plan that leaves nothing of it to the seed. */
export const planOf = ({ run }: Pick<Failed, "run">): Plan => ({
  ...run.plan,
  sites: run.hits,
  reorderings: run.reorderings
})

/** A fault that made the program try again has put off the later ones of its series. Without it, they come sooner. */
const moveUp = (hit: Hit, dropped: ReadonlyArray<Hit>): Site => {
  const earlier = dropped.filter(({ nth, series }) => series === hit.series && nth < hit.nth)
  return { series: hit.series, nth: hit.nth - earlier.length }
}

const faults = (keepsCertain: boolean): Kind<Hit> => ({
  partsOf: ({ run }) => run.hits.filter(({ isCertain }) => !(keepsCertain && isCertain)),
  without({ run }, kept, dropped) {
    const staying = keepsCertain ? run.hits.filter(({ isCertain }) => isCertain) : []
    const moved = kept.map((hit) => (hit.isPinned ? hit : moveUp(hit, dropped)))
    const hasMoved = moved.some(({ nth }, index) => nth !== kept[index].nth)
    return (hasMoved ? [kept, moved] : [kept]).map((sites) => ({ ...planOf({ run }), sites: [...staying, ...sites] }))
  }
})

const REORDERINGS: Kind<[number, number]> = {
  partsOf: ({ run }) => [...run.reorderings],
  without(failed, kept, dropped) {
    const plan = planOf(failed)
    const plain = { ...plan, reorderings: new Map(kept) }
    if (kept.length === 0 || dropped.length > 1) return [plain]

    // Two short delays of one fiber may do what one long delay does.
    const [id, passed] = kept[kept.length - 1]
    return [plain, { ...plan, reorderings: new Map(kept).set(id, passed + dropped[0][1]) }]
  }
}

/** Drops all the parts, then each half, and so on down to each one. */
const dropParts = <A, R>(kind: Kind<A>, start: Failed, shrinking: Shrinking<R>): Effect.Effect<Failed, never, R> =>
  Effect.gen(function* () {
    let best = start
    let parts = kind.partsOf(best)
    for (let size = parts.length; size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
      for (let from = 0; from < parts.length && !shrinking.isSpent(); ) {
        const before = best
        const kept = [...parts.slice(0, from), ...parts.slice(from + size)]
        for (const plan of kind.without(best, kept, parts.slice(from, from + size))) {
          best = (yield* shrinking.attempt(plan)) ?? best
          if (best !== before) break
        }

        if (best === before) from += size
        else parts = kind.partsOf(best)
      }
    }
    return best
  })

/** Dropping a reordering can make a fault needless, so it goes round until nothing changes. */
export const shrink = <R>(start: Failed, shrinking: Shrinking<R>): Effect.Effect<Failed, never, R> =>
  Effect.gen(function* () {
    let best = start
    for (let before: Failed | undefined; best !== before && !shrinking.isSpent(); ) {
      before = best
      best = yield* dropParts(REORDERINGS, yield* dropParts(faults(shrinking.keepsCertain), best, shrinking), shrinking)
    }
    return best
  })
