/** The parent's side of `wireRequests.ts`: it reads a request, and finds who is to serve it. */
import { messageOf } from "../base/check.js"
import type { Delivery } from "../codec/Parcel.js"
import { disposeAll } from "../memory/Handle.js"
import type { Link } from "../transport/Transport.js"
import { type CallerRequest, type Reply, type WireRequest, warning } from "../transport/wireRequests.js"
import type { Job } from "./Job.js"

export interface Servers {
  /** For a request that belongs to no job, such as a log line in a tear-down. */
  serve(request: CallerRequest, reply?: Reply): void
}

const dispatch = (
  servers: Servers,
  link: Link,
  job: Job | undefined,
  request: WireRequest,
  reply: Reply | undefined
): void => {
  if (request.kind === "Print") {
    link.print(request.name, request.chunk)
  } else if (request.kind === "Attachments") {
    reply?.({ value: undefined }, job?.attachments)
    if (job !== undefined) job.attachments = undefined
  } else if (job !== undefined) {
    job.serve(request, reply)
  } else if (request.kind !== "Timing") {
    servers.serve(request, reply)
  }
}

/** `reply` is there for a question. */
export const serveRequest = (
  servers: Servers,
  link: Link,
  job: Job | undefined,
  delivery: Delivery,
  reply: Reply | undefined
): void => {
  let request: WireRequest | undefined
  try {
    request = { ...(delivery.next() as WireRequest) }
  } catch (thrown) {
    if (reply !== undefined) reply({ cause: { kind: "Die", value: thrown } })
    else request = warning(`A task's log or span record could not be read: ${messageOf(thrown)}`)
  }

  if (request !== undefined) dispatch(servers, link, job, request, reply)
  disposeAll(delivery.handles)
}
