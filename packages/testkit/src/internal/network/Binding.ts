/** What listening on an address, and finding who does, give for either kind of address. */
import type { Address } from "@effect-pal/core/AsyncSocket"
import type { Incoming } from "@effect-pal/core/backend/thread"

export type OnIncoming = (incoming: Incoming) => void

export interface Binding {
  readonly address: Address
  unbind(): void
}

/** The way to a listener, and the addresses that each end of the connection has. */
export interface Route {
  readonly onIncoming: OnIncoming
  readonly client: readonly [local: Address, remote: Address]
  readonly server: readonly [local: Address, remote: Address]
}
