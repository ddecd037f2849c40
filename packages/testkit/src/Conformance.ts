/**
 * The suite that every layer family must pass. Its cases are plain Effects, so any runner, or a script, can run them.
 * It is large, so it is not in the index: import this module by its own path.
 *
 * ```ts
 * for (const { effect, name } of Conformance.cases({ layer: MyPal.layer, realThreads: true })) it.live(name, () => effect)
 * ```
 */
import "@effect-pal/core/backend/requirements"
import { checkHas, MAX_TIMER_MILLIS } from "@effect-pal/core/backend/thread"
import * as Effect from "effect/Effect"
import * as asyncContext from "./internal/conformance/asyncContext.js"
import * as asyncFile from "./internal/conformance/asyncFile.js"
import * as asyncSocket from "./internal/conformance/asyncSocket.js"
import * as byteBuffer from "./internal/conformance/byteBuffer.js"
import * as classes from "./internal/conformance/classes.js"
import * as closing from "./internal/conformance/closing.js"
import * as concurrency from "./internal/conformance/concurrency.js"
import * as constBuffer from "./internal/conformance/constBuffer.js"
import * as dataTypes from "./internal/conformance/dataTypes.js"
import * as engine from "./internal/conformance/engine.js"
import * as failures from "./internal/conformance/failures.js"
import * as folders from "./internal/conformance/folders.js"
import type { LayerOptions, Spec, Subject } from "./internal/conformance/harness.js"
import * as inheritance from "./internal/conformance/inheritance.js"
import * as ini from "./internal/conformance/ini.js"
import * as keys from "./internal/conformance/keys.js"
import * as kvStore from "./internal/conformance/kvStore.js"
import * as leases from "./internal/conformance/leases.js"
import * as leftovers from "./internal/conformance/leftovers.js"
import * as lifecycles from "./internal/conformance/lifecycles.js"
import * as locks from "./internal/conformance/locks.js"
import * as poolOptions from "./internal/conformance/poolOptions.js"
import * as processes from "./internal/conformance/processes.js"
import * as races from "./internal/conformance/races.js"
import * as records from "./internal/conformance/records.js"
import * as shared from "./internal/conformance/shared.js"
import * as signals from "./internal/conformance/signals.js"
import * as stateful from "./internal/conformance/stateful.js"
import * as streams from "./internal/conformance/streams.js"
import * as stress from "./internal/conformance/stress.js"
import * as telemetry from "./internal/conformance/telemetry.js"
import * as threadApi from "./internal/conformance/threadApi.js"
import * as threadpool from "./internal/conformance/threadpool.js"
import * as transfers from "./internal/conformance/transfers.js"
import * as values from "./internal/conformance/values.js"
import * as views from "./internal/conformance/views.js"

export type { LayerOptions, Subject }

/** One check. It builds the subject's layers afresh, and needs the real clock. */
export interface Case {
  /** The service or topic, such as `"AsyncFile"`. */
  readonly section: string
  /** The section, and the sentence that the case proves. */
  readonly name: string
  readonly effect: Effect.Effect<void, unknown>
}

const SECTIONS: Readonly<Record<string, ReadonlyArray<Spec>>> = {
  ConstBuffer: constBuffer.specs,
  ByteBuffer: byteBuffer.specs,
  Views: views.specs,
  ExecutionEngine: engine.specs,
  ThreadApi: threadApi.specs,
  Threadpool: [...threadpool.specs, ...poolOptions.specs, ...closing.specs, ...keys.specs],
  Concurrency: concurrency.specs,
  Warm: stateful.warm,
  Broadcast: stateful.broadcast,
  Reload: stateful.reload,
  Lease: leases.specs,
  Values: [...values.specs, ...classes.specs, ...dataTypes.specs, ...transfers.specs],
  Cancellation: failures.cancellation,
  Crashes: [...failures.crashes, ...leftovers.specs],
  Processes: processes.specs,
  Shared: shared.specs,
  Streams: streams.specs,
  Telemetry: [...telemetry.specs, ...inheritance.specs],
  AsyncFile: [...asyncFile.specs, ...records.specs],
  Mutex: [...locks.mutex, ...races.mutex],
  RwLock: locks.rwLock,
  Condition: locks.condition,
  Event: [...signals.event, ...races.event],
  Cells: signals.cells,
  Once: lifecycles.once,
  Gate: lifecycles.gate,
  Kills: lifecycles.kills,
  AsyncSocket: [...asyncSocket.specs, ...races.socket],
  Files: folders.specs,
  KvStore: kvStore.specs,
  Ini: ini.specs,
  AsyncContext: asyncContext.specs,
  Stress: stress.specs
}

/** Cases wait at gates with `Atomics.waitAsync`, for which Node would not keep a script running. */
const keepingAlive = (effect: Case["effect"]): Case["effect"] =>
  Effect.acquireUseRelease(
    Effect.sync(() => setInterval(() => {}, MAX_TIMER_MILLIS)),
    () => effect,
    (timer) => Effect.sync(() => clearInterval(timer))
  )

/** The cases that apply to a subject. Later releases add cases. */
export const cases = (subject: Subject): ReadonlyArray<Case> => {
  checkHas("Conformance.cases", "subject", subject, "layer")
  return Object.entries(SECTIONS).flatMap(([section, specs]) =>
    specs
      .filter((spec) => subject.realThreads || !spec.realThreads)
      .map((spec) => ({ section, name: `${section}: ${spec.name}`, effect: keepingAlive(spec.run(subject)) }))
  )
}
