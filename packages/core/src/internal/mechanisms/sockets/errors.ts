import { NetworkError } from "../../../PalError.js"
import type { Address } from "../../backends/SocketBackend.js"

const REASONS: Readonly<Record<string, NetworkError["reason"]>> = {
  ECONNREFUSED: "Refused",
  ENOENT: "Refused",
  EADDRINUSE: "AddressInUse",
  ECONNRESET: "Reset",
  ECONNABORTED: "Reset",
  EPIPE: "Reset",
  ETIMEDOUT: "TimedOut",
  ENOTFOUND: "Unreachable",
  EAI_AGAIN: "Unreachable",
  EHOSTUNREACH: "Unreachable",
  ENETUNREACH: "Unreachable"
}

export const showAddress = (address: Address): string => {
  if ("path" in address) return address.path
  return `${address.host.includes(":") ? `[${address.host}]` : address.host}:${address.port}`
}

export const networkError = (code: string, syscall: string, address: Address, cause?: unknown): NetworkError =>
  new NetworkError({ reason: REASONS[code] ?? "Other", code, syscall, address: showAddress(address), cause })
