const STRING_OR_SIGN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],]/g;

const lineAt = (text: string, offset: number) => text.slice(0, offset).split('\n').length;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The line on which an item of an export's `entries` starts, however the JSON is laid out. */
export function lineOfItem(json: string, wanted: number): number | undefined {
  let depth = 0;
  let key = '';
  let item = 0;
  for (const { 0: token, index } of json.matchAll(STRING_OR_SIGN)) {
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
    else if (depth === 1) key = token;
    const startsItem = depth === 2 && key === '"entries"' && (token === '[' || token === ',');
    if (startsItem && item++ === wanted) return lineAt(json, index + 1 + json.slice(index + 1).search(/\S/));
  }
  return undefined;
}

/** Node gives a position for some errors only. For the others, an export's line for each entry is tried alone. */
export function lineOfSyntaxError(text: string, message: string): number | undefined {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position) return lineAt(text, Number(position));
  const broken = text.split('\n').findIndex((line) => /^\{"plugin"/.test(line) && !isJson(line.replace(/,\s*$/, '')));
  if (broken >= 0) return broken + 1;
  const lastComma = text.search(/,\s*\]\s*\}\s*$/);
  return lastComma < 0 ? undefined : lineAt(text, lastComma);
}
