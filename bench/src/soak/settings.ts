const [secondsText = "600", seedText = "1", familyText = "native"] = process.argv.slice(2).filter((arg) => arg !== "--")

export const seconds: number = Number(secondsText)
export const seed: number = Number(seedText)
export const family: string = familyText

if (!(seconds > 0 && Number.isInteger(seed) && ["native", "node"].includes(family))) {
  console.error("The arguments of a soak are: [SECONDS] [SEED] [native|node]")
  process.exit(2)
}
