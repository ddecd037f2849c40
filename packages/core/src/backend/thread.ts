/**
 * Not public: the backend interfaces and a thread's main loop, none of which loads Effect. It changes with the layer
 * packages, in any release.
 */
export { connectAsyncContext, neutralContext } from "../internal/asyncContext.js"
export { checkChoice, checkInteger, invalid, messageOf } from "../internal/check.js"
export type { CodecBackend } from "../internal/codec/backend.js"
export type * from "../internal/files/backend.js"
export type * from "../internal/folders/backend.js"
export type * from "../internal/libraries/backend.js"
export { MAX_TIMER_MILLIS } from "../internal/limits.js"
export type { Mapping, Memory, MemoryBackend } from "../internal/memory/Segment.js"
export type { WatchedBlock, WatchedLock, Watcher } from "../internal/memory/Watcher.js"
export { describeOrigin, type Origin, watchOrigins } from "../internal/origin.js"
export * from "../internal/sockets/backend.js"
export { type Definition, isDefinition, isLoadingTasks, recordTasks } from "../internal/taskDefinition.js"
export * from "../internal/threads/backend.js"
export { Runner, type RunnerBackend, type TaskAddress } from "../internal/worker/Runner.js"
