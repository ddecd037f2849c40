/**
 * The simulated machine's IP addresses. Loopback and wildcard addresses are told apart as on Linux. Any other host,
 * such as a name from a program's settings, stands for the whole machine.
 */

const LOOPBACK_4 = "127.0.0.1"
const LOOPBACK_6 = "::1"
const WILDCARD_4 = "0.0.0.0"
const WILDCARD_6 = "::"

const isVersion4 = (host: string): boolean => host === WILDCARD_4 || /^127(\.\d{1,3}){3}$/.test(host)
const isExact = (host: string): boolean => isVersion4(host) || host === LOOPBACK_6

const covers = (host: string, other: string): boolean =>
  host === other || !isExact(host) || (host === WILDCARD_4 && isVersion4(other))

/** Whether some connection would reach both. */
export const overlap = (left: string, right: string): boolean => covers(left, right) || covers(right, left)

/** The host that a listener has. */
export const boundHost = (host: string): string => (host === "localhost" ? LOOPBACK_4 : host)

/** The hosts that a connection tries, in order. */
export const dialledHosts = (host: string): ReadonlyArray<string> => {
  if (host === "localhost") return [LOOPBACK_4, LOOPBACK_6]
  return [host === WILDCARD_4 ? LOOPBACK_4 : host === WILDCARD_6 ? LOOPBACK_6 : host]
}

/** The host that a connection comes from. */
export const sourceHost = (dialled: string): string => (dialled === LOOPBACK_6 ? LOOPBACK_6 : LOOPBACK_4)

/** How a listener shows a host: one on every IPv6 address takes IPv4 connections too, under mapped addresses. */
export const asSeenBy = (bound: string, host: string): string =>
  bound === WILDCARD_6 && isVersion4(host) ? `::ffff:${host}` : host
