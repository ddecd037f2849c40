/** A child process's end of the pipe. Its heap and its locks are its own. */
import type { CodecBackend } from "../../../backends/CodecBackend.js"
import type { DataTypes } from "../../../backends/EffectDataTypes.js"
import type { MemoryBackend } from "../../../backends/MemoryBackend.js"
import type { JournalPage, ParentPipe, ProcessBoot } from "../../../backends/ProcessBackend.js"
import type { Driver } from "../../../backends/ThreadBackend.js"
import type { Route } from "../../codec/Parcel.js"
import { Accounting } from "../../memory/Accounting.js"
import { disposeAll } from "../../memory/Handle.js"
import { Heap } from "../../memory/Heap.js"
import { RemoteRefs } from "../../memory/RemoteRefs.js"
import { Sync } from "../../sync/Sync.js"
import type { UplinkHost } from "../Uplink.js"
import { FrameReader } from "./FrameReader.js"
import { Journal } from "./Journal.js"
import { PipeIntake } from "./PipeIntake.js"
import { PipeLine } from "./PipeLine.js"
import { PipeFrame } from "./pipeFrames.js"

/** What it needs from a layer family. */
export interface PipeBackend {
  readonly boot: ProcessBoot
  readonly pipe: ParentPipe
  readonly journal?: JournalPage | undefined
  readonly threadId: number
  readonly driver: Driver
  readonly memory: MemoryBackend
  readonly codec: CodecBackend
  /** For a simulated process, which shares its parent's modules. */
  readonly dataTypes?: DataTypes | undefined
}

export const connectPipe = (backend: PipeBackend, host: UplinkHost): { line: PipeLine; intake: PipeIntake } => {
  const { boot, codec, dataTypes, driver, memory, pipe } = backend
  const heap = new Heap(memory, Accounting.create(memory.allocateSparse), boot.limitBytes)
  const sync = Sync.of(heap, driver, backend.threadId, { task: () => host.current })
  const remoteRefs = RemoteRefs.of(heap)
  const route: Route = { heap, remoteRefs, sync, codec, dataTypes, mappingsCross: false, leadsUp: true, isRemote: true }
  const line = new PipeLine(pipe, backend.journal && new Journal(backend.journal), route, driver, host)
  const intake = new PipeIntake(pipe, line, driver, host.wake)
  heap.onRetired = () => host.onGarbage()

  const reader = new FrameReader((arrival) => {
    const { job, kind } = arrival
    if (kind === PipeFrame.Offer || kind === PipeFrame.KeyedOffer) return intake.add(arrival)
    if (kind === PipeFrame.Ping) return line.postBare(PipeFrame.Pong, 0)
    if (kind === PipeFrame.Contents || kind === PipeFrame.Piece || kind === PipeFrame.Drop)
      return line.onReplica(arrival)
    const delivery = line.open(arrival)
    host.onFrame(kind, job, delivery)
    disposeAll(delivery.handles)
  })
  pipe.listen((bytes) => {
    reader.push(bytes)
    host.wake()
  }, host.wake)
  return { line, intake }
}
