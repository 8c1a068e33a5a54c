/** Gives records small numbers, by which a typed array can refer to them. A record that has none has the number 0. */
export class Numbering<Item extends { number: number }> {
  private readonly items: (Item | undefined)[] = [undefined];
  private readonly unused: number[] = [];

  get(number: number): Item {
    return this.items[number] as Item;
  }

  add(item: Item): void {
    item.number = this.unused.pop() ?? this.items.length;
    this.items[item.number] = item;
  }

  delete(item: Item): void {
    this.items[item.number] = undefined;
    this.unused.push(item.number);
    item.number = 0;
  }
}
