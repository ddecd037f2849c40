import { Frame } from "../protocol.js"

/** The frames that only shared memory needs. */
export const RingFrame: Readonly<Record<"Notice" | "OpenQueue" | "CloseQueue" | "Collect", number>> = {
  /** Either way: a `RemoteRefs` notice. */
  Notice: Frame.Own,
  /** Down: a `QueueDescriptor`. */
  OpenQueue: Frame.Own + 1,
  /** Down: a queue's id. */
  CloseQueue: Frame.Own + 2,
  /** Down: the parent has let go of shared memory, which is freed once each thread has collected its view of it. */
  Collect: Frame.Own + 3
}
