/** The file store, as a backend of KvStore. */

import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { asyncWith } from "#twin/suspension.js"
import type { AsyncFile } from "../../../AsyncFile.js"
import type { QuickRead } from "../../backends/FolderBackend.js"
import { captureContext } from "../../mechanisms/base/asyncContext.js"
import { MAX_STORE_REQUESTS } from "../../mechanisms/base/limits.js"
import { Throttle } from "../../mechanisms/base/Throttle.js"
import { checkPath } from "../../mechanisms/folders/basics.js"
import { type Change, Committer } from "../../mechanisms/kv/Committer.js"
import type { Levels } from "../../mechanisms/kv/keys.js"
import { type Place, StoreLayout, valueIn } from "../../mechanisms/kv/StoreLayout.js"
import { failWith, fromPromise, suspend, waitFor } from "../base/attempt.js"
import { ResetEvent } from "../base/ResetEvent.js"
import { changing } from "../files/withFiles.js"
import type { Store } from "./store.js"

/** Only these queue for descriptors, so a change is never far behind. As many quick reads may wait beside them. */
const MAX_RUNNING_READS = 128

const warnDamaged = (path: string): Effect.Effect<void> =>
  Effect.logWarning(`KvStore.list left out ${path}, which is damaged. Set its key again, or delete the file`)

const over = (layout: StoreLayout, committer: Committer): Store => {
  const reads = new Throttle(MAX_RUNNING_READS, MAX_STORE_REQUESTS, "reads waiting for the store")
  const read = <A>(run: () => Promise<A>) =>
    fromPromise<A, never>(async () => {
      committer.checkOpen()
      return reads.run(run)
    })

  const readQuickly = layout.folders.makeQuickReader?.()
  let quickWaits = 0

  const finishGet = (place: Place, bytes: QuickRead): ReturnType<Store["get"]> => {
    if (bytes === undefined) return read(() => layout.read(place))
    return Effect.succeed(bytes === "missing" ? undefined : valueIn(place, bytes))
  }

  // The service calls this when the Effect runs, and catches what it throws.
  const get: Store["get"] = (levels) => {
    committer.checkOpen()
    const place = layout.placeOf(levels)
    const answer = quickWaits < MAX_RUNNING_READS ? readQuickly?.(place.file) : undefined
    if (!(answer instanceof Promise)) return finishGet(place, answer)

    quickWaits++
    answer.then(() => quickWaits--)
    return waitFor((resume) => answer.then((bytes) => resume(suspend(() => finishGet(place, bytes)))))
  }

  const commit = (levels: Levels, action: Change["action"]) =>
    Effect.suspend(() => {
      let change: Change | undefined
      const settled = new ResetEvent(true)
      return asyncWith<Uint8Array | undefined, never>(
        (resume) => {
          const settle: Change["settle"] = (error, value) => {
            settled.set()
            resume(error === undefined ? Effect.succeed(value) : failWith(error))
          }
          change = { place: layout.placeOf(levels), action, settle }
          settled.reset()
          try {
            committer.submit(change)
          } catch (error) {
            settle(error, undefined)
          }
        },
        () => (change !== undefined && committer.withdraw(change) ? Effect.void : settled.wait)
      )
    })

  return {
    get,
    list: (levels) =>
      Effect.flatMap(
        read(() => layout.list(layout.placeOf(levels))),
        ({ damaged, keys }) => Effect.as(Effect.forEach(damaged, warnDamaged, { discard: true }), keys)
      ),
    set: commit,
    remove: (levels) => commit(levels, undefined),
    removeBelow: (levels) => commit(levels, "removeBelow"),
    // `update` is the caller's code, and the committer runs it in a batch with those of others.
    modify: (levels, update) =>
      Effect.suspend(() => {
        const context = captureContext()
        return commit(levels, (old) => context.runInAsyncScope(update, undefined, old))
      })
  }
}

export const openFileStore = <E>(folder: string): Effect.Effect<Store, E, AsyncFile | Scope.Scope> =>
  Effect.acquireRelease(
    changing<readonly [StoreLayout, Committer], E>(async (files) => {
      const layout = await StoreLayout.open(files, checkPath("KvStore.layerFile", "folder", folder))
      return [layout, new Committer(layout)]
    }),
    ([, committer]) => Effect.promise(() => committer.close())
  ).pipe(Effect.map((parts) => over(...parts)))
