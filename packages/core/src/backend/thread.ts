/**
 * Not public: the backend interfaces and a thread's main loop, none of which loads Effect. It changes with the layer
 * packages, in any release.
 */

export type { CodecBackend } from "../internal/backends/CodecBackend.js"
export type { Definition } from "../internal/backends/Definition.js"
export type * from "../internal/backends/FileBackend.js"
export type * from "../internal/backends/FolderBackend.js"
export type * from "../internal/backends/LibraryBackend.js"
export type { MappedFile, Mapping, Memory, MemoryBackend } from "../internal/backends/MemoryBackend.js"
export type * from "../internal/backends/ProcessBackend.js"
export type * from "../internal/backends/SocketBackend.js"
export type * from "../internal/backends/ThreadBackend.js"
export type { Origin, WatchedBlock, WatchedLock, Watcher } from "../internal/backends/Watcher.js"
export { connectAsyncContext, neutralContext } from "../internal/mechanisms/base/asyncContext.js"
export {
  checkChoice,
  checkHas,
  checkInteger,
  checkOptions,
  invalid,
  messageOf
} from "../internal/mechanisms/base/check.js"
export {
  C_STACK_BYTES,
  MAX_ADDON_WAIT_MILLIS,
  MAX_LINGER_MILLIS,
  MAX_LINGERING_BYTES,
  MAX_STDERR_TAIL_BYTES,
  MAX_TIMER_MILLIS
} from "../internal/mechanisms/base/limits.js"
export { describeOrigin, watchOrigins } from "../internal/mechanisms/base/origin.js"
export { Throttle } from "../internal/mechanisms/base/Throttle.js"
export {
  CHILD_ARGUMENT,
  isChildProcess,
  isDefinition,
  isLoadingTasks,
  recordTasks
} from "../internal/mechanisms/base/taskRegistry.js"
export { PROCESS_MEMORY_BYTES } from "../internal/mechanisms/folders/RenameClaims.js"
export { networkError, showAddress } from "../internal/mechanisms/sockets/errors.js"
export { fitLocalPath } from "../internal/mechanisms/sockets/localPath.js"
export { connectPipe } from "../internal/mechanisms/transport/pipe/connectPipe.js"
export { JOURNAL_BYTES } from "../internal/mechanisms/transport/pipe/Journal.js"
export type { TaskAddress } from "../internal/mechanisms/transport/protocol.js"
export { connectRings } from "../internal/mechanisms/transport/rings/connectRings.js"
export { containFault, type Fault } from "../internal/mechanisms/worker/containFault.js"
export { type JobTracker, Runner, type RunnerBackend } from "../internal/mechanisms/worker/Runner.js"
export type { RunningJob } from "../internal/mechanisms/worker/RunningJob.js"
