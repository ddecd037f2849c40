import type { FileBackend } from "./FileBackend.js"
import type { LibraryBackend } from "./LibraryBackend.js"
import type { ProcessBackend } from "./ProcessBackend.js"
import type { SocketBackend } from "./SocketBackend.js"
import type { ThreadBackend } from "./ThreadBackend.js"

/** All that a layer family supplies to an engine. */
export interface Platform {
  readonly family: string
  readonly processors: number
  readonly threads: ThreadBackend
  readonly processes: ProcessBackend
  readonly files: FileBackend
  readonly sockets: SocketBackend
  readonly libraries: LibraryBackend | undefined
}
