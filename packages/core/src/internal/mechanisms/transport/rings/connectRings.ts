/** A thread's end of the rings. */
import type { CodecBackend } from "../../../backends/CodecBackend.js"
import type { DataTypes } from "../../../backends/EffectDataTypes.js"
import type { MemoryBackend } from "../../../backends/MemoryBackend.js"
import type { Boot, Driver, Port } from "../../../backends/ThreadBackend.js"
import type { Delivery, Route } from "../../codec/Parcel.js"
import { Accounting } from "../../memory/Accounting.js"
import { Heap } from "../../memory/Heap.js"
import { type Notice, RemoteRefs } from "../../memory/RemoteRefs.js"
import { Sync } from "../../sync/Sync.js"
import { Frame } from "../protocol.js"
import { RoundRobin } from "../RoundRobin.js"
import type { Uplink, UplinkHost } from "../Uplink.js"
import { Channel } from "./Channel.js"
import { RingFrame } from "./frames.js"
import { IdleSet } from "./IdleSet.js"
import { JobQueue, type QueueDescriptor } from "./JobQueue.js"
import { RingIntake } from "./RingIntake.js"
import { RingLine } from "./RingLine.js"

/** What it needs from a layer family. */
export interface RingBackend {
  readonly boot: Boot
  readonly port: Port
  readonly threadId: number
  readonly syncMemory: () => SharedArrayBuffer
  readonly driver: Driver
  readonly memory: MemoryBackend
  readonly codec: CodecBackend
  /** For a thread that shares its parent's modules. A real one gets these when it loads Effect. */
  readonly dataTypes?: DataTypes | undefined
}

export const connectRings = (backend: RingBackend, host: UplinkHost): Uplink => {
  const { boot, codec, dataTypes, driver, port } = backend
  const heap = new Heap(backend.memory, new Accounting(boot.accounting, boot.row), boot.limitBytes)
  const sync = Sync.of(heap, driver, backend.threadId, { findMemory: backend.syncMemory, task: () => host.current })
  const remoteRefs = RemoteRefs.of(heap)
  const route: Route = {
    heap,
    remoteRefs,
    sync,
    codec,
    dataTypes,
    mappingsCross: boot.mappingsCross,
    leadsUp: true,
    isRemote: false
  }
  const idleSet = new IdleSet(boot.idleSet, driver)
  const queues = new RoundRobin<Int32Array>()
  const open = (descriptor: QueueDescriptor) => queues.open(descriptor, new JobQueue(descriptor.memory))

  const onFrame = (kind: number, job: number, delivery: Delivery): void => {
    if (kind === Frame.Cancel) host.onCancel(job)
    else if (kind < Frame.Own) host.onFrame(kind, job, delivery)
    else if (kind === RingFrame.Notice) remoteRefs.onNotice(channel.neighbour, delivery.next() as Notice)
    else if (kind === RingFrame.OpenQueue) open(delivery.next() as QueueDescriptor)
    else if (kind === RingFrame.CloseQueue) queues.close(delivery.next() as number)
    else host.onGarbage()
  }
  const channel: Channel = new Channel(
    boot.channel,
    "child",
    port,
    route,
    { onFrame },
    () => idleSet.parentParker.unpark(),
    (send) => remoteRefs.connectParent(send)
  )
  remoteRefs.collect = () => channel.poll()
  heap.onRetired = () => host.onGarbage()

  return {
    line: new RingLine(channel, route, driver, host),
    intake: new RingIntake(boot.seat, idleSet, queues, channel, driver, host.wake)
  }
}
