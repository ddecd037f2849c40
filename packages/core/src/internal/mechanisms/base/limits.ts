/** Every fixed limit, in one place. `docs/limits.md` explains what happens past each. */

export const MAX_BUFFER_BYTES: number = 2 ** 31
export const MAX_MESSAGE_BYTES: number = 2 ** 30
export const MAX_VALUE_DEPTH = 1000
/** Those that a SharedMap is made from, with any that a later one replaces. Its table must fit one run of memory. */
export const MAX_SHARED_ENTRIES: number = 2 ** 26

export const MAX_ENGINE_THREADS = 512
/** An engine's threads, plus those it adds for stalled streams and those killed that have not ended yet. */
export const MAX_SEATS = 1024
/** All threads that share one heap: those of every engine and of ThreadApi, nested ones too. */
export const MAX_HEAP_THREADS = 2048
/** Of a thread, a lock or an event. */
export const MAX_NAME_LENGTH = 256

export const MAX_POOLS = 1024
export const MAX_TASK_DEFINITIONS = 65_536
export const DEFAULT_QUEUED_TASKS = 65_536
export const MAX_QUEUED_TASKS: number = 2 ** 24
export const MAX_WAITING_CALLERS: number = 2 ** 20
export const MAX_STREAM_CONCURRENCY = 65_536
/** How long a call that has one thread to run on waits for a thread that an unread stream holds: at least this, and at most twice this. */
export const MAX_STALLED_KEY_MILLIS = 15_000
/** The keys of one engine that are known exactly to hold state, and again those that are known to have lost it. */
export const MAX_REMEMBERED_KEYS = 65_536
/** How long a pool with no `closeMode` gives its scheduled tasks as it closes. */
export const DEFAULT_DRAIN_MILLIS = 30_000
/** Of a task's `concurrency`. */
export const MAX_TASK_CONCURRENCY = 65_536
/** How long a thread's event loop may be blocked, once one of several calls on it has ignored its cancellation. */
export const MAX_BLOCKED_MILLIS = 5000
/** How long a task's module may take to load. */
export const MAX_LOAD_MILLIS = 120_000
/** How long a thread that starts later waits to be warm before it takes work all the same. */
export const MAX_WARM_MILLIS = 120_000
/** How long the layers of a lease have to close. */
export const MAX_LEASE_END_MILLIS = 30_000
/** Of what a child process wrote to stderr, how much of the end its `ThreadError` has. */
export const MAX_STDERR_TAIL_BYTES = 8192
/** How long a thread that is to end waits for the next of an addon's asynchronous calls to finish. */
export const MAX_ADDON_WAIT_MILLIS = 30_000
/** On the node layers, how long a thread that has ended stays to collect its child processes, and how large all such may be. */
export const MAX_LINGER_MILLIS = 60_000
export const MAX_LINGERING_BYTES: number = 256 * 2 ** 20
/** How long the other calls on a thread have to finish after an uncaught exception there, which may have stranded them. */
export const MAX_STRANDED_MILLIS = 30_000
/** Writes to stdout and stderr, and batches of metric updates, that a thread may be ahead of its parent. */
export const MAX_UNREAD_WRITES = 4096
/** Log and span records that a thread may have sent and its parent not yet read. */
export const MAX_UNREAD_RECORDS = 65_536

/** Locks, events and counters on one heap, plus one for each object that each wait names. */
export const MAX_SYNC_RECORDS: number = 2 ** 18
export const MAX_WAITED_EVENTS = 64

export const MAX_FILE_REQUESTS = 65_536
/** Of those requests, the writes that the OS has at once. */
export const MAX_RUNNING_WRITES = 1024
export const MAX_FILE_POSITION: bigint = 2n ** 63n - 1n
/** Of a file's stream with a delimiter, unless its `chunkSize` is larger. */
export const MAX_RECORD_BYTES: number = 2 ** 26
export const MAX_DELIMITER_BYTES = 1024

export const MAX_PENDING_SENDS = 65_536
export const DEFAULT_BACKLOG = 4096
export const DEFAULT_CONNECTIONS = 16_384
export const MAX_CONNECTIONS: number = 2 ** 20

export const MAX_PARAMETERS = 32
export const MAX_WAITING_CALLS = 65_536
/** As a C program's main thread has on Linux. */
export const C_STACK_BYTES: number = 2 ** 23

/** The longest key's path is 791 bytes, and macOS allows 1,024 with the store's own. */
export const MAX_KEY_LEVELS = 16
export const MAX_KEY_LENGTH = 65_536
export const MAX_STORED_VALUE_BYTES: number = 2 ** 30
export const MAX_LISTED_KEYS: number = 2 ** 24
/** Reads, or changes, that wait for one store; and writes that wait for one INI file. */
export const MAX_STORE_REQUESTS = 65_536
/** Files and folders that one store has open. */
export const MAX_STORE_DESCRIPTORS = 64
export const MAX_INI_BYTES: number = 2 ** 24

/** The longest delay that a JavaScript timer can hold. */
export const MAX_TIMER_MILLIS: number = 2 ** 31 - 1
