/** The ratios as an SVG bar chart, on a logarithmic scale. */
import type { Row } from "./measure.js"

const [LABEL_WIDTH, DECADE_WIDTH, ROW_HEIGHT, WIDTH] = [560, 75, 20, 1000]
const ORIGIN = LABEL_WIDTH + DECADE_WIDTH / 2

const escaped = (text: string): string => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)

export const chart = (title: string, rows: ReadonlyArray<Row>): string => {
  const bars = rows.flatMap(({ peer, ratio, work }) => (ratio === undefined ? [] : [{ peer, ratio, work }]))
  const height = (bars.length + 2) * ROW_HEIGHT
  const shapes = bars.map(({ peer, ratio, work }, index) => {
    const [y, length] = [(index + 2) * ROW_HEIGHT, Math.round(Math.log10(ratio) * DECADE_WIDTH)]
    const label = `${escaped(work)}<tspan fill="#777">, to ${escaped(peer)}</tspan>`
    return [
      `<text x="${LABEL_WIDTH - 10}" y="${y}" text-anchor="end">${label}</text>`,
      `<rect x="${ORIGIN + Math.min(0, length)}" y="${y - 12}" width="${Math.abs(length)}" height="15" fill="${ratio < 1 ? "#c8553d" : "#2a7f9e"}"/>`,
      `<text x="${ORIGIN + Math.max(0, length) + 6}" y="${y}">${Number(ratio.toPrecision(3))}x</text>`
    ].join("")
  })
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    `<title>${escaped(title)}</title><rect width="${WIDTH}" height="${height}" fill="white"/>`,
    `<text x="${WIDTH / 2}" y="16" text-anchor="middle" font-weight="bold">${escaped(title)}</text>`,
    `<path d="M${ORIGIN} 24V${height}" stroke="#444"/>`,
    ...shapes,
    "</svg>\n"
  ].join("\n")
}
