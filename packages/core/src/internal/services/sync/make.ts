/** Makes a lock, an event or a counter that the current Scope owns. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { InvalidArgument, LimitExceeded } from "../../../PalError.js"
import { ThreadApi } from "../../../ThreadApi.js"
import { invalid } from "../../mechanisms/base/check.js"
import { MAX_NAME_LENGTH } from "../../mechanisms/base/limits.js"
import { type CellObject, checkValue } from "../../mechanisms/sync/CellObject.js"
import type { Sync, Type } from "../../mechanisms/sync/Sync.js"
import type { SyncObject } from "../../mechanisms/sync/SyncObject.js"
import { scopedHandle } from "../base/scopes.js"
import { threadsSlot } from "../threads/service.js"

const create = (sync: Sync, type: Type, name: unknown, flavour: number, state: number): SyncObject => {
  if (name === undefined || (typeof name === "string" && name.length <= MAX_NAME_LENGTH)) {
    return sync.create(type, name ?? "", flavour, state)
  }
  throw invalid(`${type}.make`, "name", `a string of at most ${MAX_NAME_LENGTH} characters`, name)
}

type Made<A> = Effect.Effect<A, InvalidArgument | LimitExceeded, ThreadApi | Scope.Scope>

const scoped = <A>(make: (sync: Sync) => SyncObject): Made<A> =>
  Effect.flatMap(ThreadApi, (threads) => scopedHandle(() => make(threadsSlot.of(threads)))) as Made<A>

/** `settings` may throw `InvalidArgument`. */
export const makeObject = <A>(
  type: Type,
  options: { readonly name?: string | undefined } | undefined,
  settings: () => { readonly flavour?: number; readonly state?: number } = () => ({})
): Made<A> =>
  scoped((sync) => {
    const { flavour = 0, state = 0 } = settings()
    return create(sync, type, options?.name, flavour, state)
  })

export const makeCell = <A>(type: Type, bits: number, initial: unknown, name: unknown): Made<A> =>
  scoped((sync) => {
    const value = checkValue(`${type}.make`, bits, initial)
    const cell = create(sync, type, name, bits, 0) as CellObject
    cell.setSync(value)
    return cell
  })
