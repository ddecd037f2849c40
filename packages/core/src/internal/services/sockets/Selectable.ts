import type { Handle } from "../../../ConstBuffer.js"
import type { Driver } from "../../backends/ThreadBackend.js"
import type { Origin, Watcher } from "../../backends/Watcher.js"
import { Notify } from "../base/Notify.js"
import type { Holder } from "../base/scopes.js"

/** What `receiveAny` needs of a socket: to learn that it is readable without taking anything. */
export abstract class Selectable {
  /** Hears of each change that may make it readable. */
  readonly notify: Notify = new Notify()
  /** When `receiveAny` last chose it. */
  lastTurn = 0

  constructor(
    readonly watcher: Watcher | undefined,
    readonly driver: Driver
  ) {}

  /** Whether `take` has something to give or to throw. */
  abstract readonly isReadable: () => boolean

  /** The next bytes of a socket that is readable. Throws what `receive` fails with. */
  abstract take(holder: Holder, origin: Origin | undefined): Handle
}
