const TITLE_LENGTH = 80;

export function titleOf(text: string): string {
  const characters = [...text.trimStart().slice(0, 1000).replace(/\s+/g, " ").trimEnd()];
  if (characters.length <= TITLE_LENGTH) return characters.join("");
  return `${characters
    .slice(0, TITLE_LENGTH - 1)
    .join("")
    .trimEnd()}…`;
}
