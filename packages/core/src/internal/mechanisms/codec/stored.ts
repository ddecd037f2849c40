/** A shared value holds data alone. Whatever has a life of its own would have to outlive the calls that bring it. */
import { withArticle } from "./classes.js"
import { nameOf } from "./instances.js"
import { Refusal } from "./Refusal.js"

export const refuseResource = (name: string): Refusal =>
  Refusal.ofNeeded(name, `it is ${withArticle(name)}, which is not data; pass it beside the shared value`)

/** For what a message would have as an attachment. */
export const refuseToStore = (value: object): Refusal => {
  const name = nameOf(value)
  if (name === "SharedArrayBuffer") return refuseResource(name)
  if (name === "ArrayBuffer" && !(value as ArrayBuffer).resizable)
    return new Refusal("NotCloneable", "it is to be moved; leave out `Task.transfer`")
  if (ArrayBuffer.isView(value) || name === "ArrayBuffer")
    return new Refusal("NotCloneable", "its memory can change its size; share a copy")
  const advice = "name it in the option `classes`, with `Task.carry`"
  return new Refusal("NotCloneable", `it is ${withArticle(name)}, which the runtime holds; ${advice}`)
}
