/** Slack names its emoji. Most names are those of GitHub's list, and the rest are mostly Unicode's. */
export class EmojiNames {
  private readonly byName = new Map<string, string>();
  private readonly byEmoji = new Map<string, string[]>();

  async load(): Promise<void> {
    const { gemoji } = await import('gemoji');
    for (const { emoji, names, description } of gemoji) {
      const official = description.toLowerCase().replace(/\W+/g, '_');
      this.byEmoji.set(bare(emoji), [...new Set([...names.slice(0, 1), official])]);
      if (!this.byName.has(official)) this.byName.set(official, emoji);
      for (const name of names) this.byName.set(name, emoji);
    }
  }

  /** A workspace's own emoji has no character, and stays `:name:`. */
  emojiOf(name: string): string {
    const [base = ''] = name.split('::');
    return this.byName.get(base) ?? this.byName.get(base.replaceAll('-', '_')) ?? `:${base}:`;
  }

  /** The names to try, in order. */
  namesOf(emoji: string): readonly string[] {
    return /^:([\w+-]+):$/.exec(emoji)?.slice(1) ?? this.byEmoji.get(bare(emoji)) ?? [];
  }
}

const bare = (emoji: string) => emoji.replace(/[\ufe0f\p{Emoji_Modifier}]/gu, '');
