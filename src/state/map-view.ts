/** A read-only map by UID over some other structure. */
export abstract class MapView<Value> implements ReadonlyMap<string, Value> {
  abstract readonly size: number;
  abstract get(uid: string): Value | undefined;
  abstract entries(): MapIterator<[string, Value]>;

  has(uid: string): boolean {
    return this.get(uid) !== undefined;
  }

  *keys(): MapIterator<string> {
    for (const [uid] of this.entries()) yield uid;
  }

  *values(): MapIterator<Value> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(visit: (value: Value, uid: string, map: ReadonlyMap<string, Value>) => void): void {
    for (const [uid, value] of this.entries()) visit(value, uid, this);
  }

  [Symbol.iterator](): MapIterator<[string, Value]> {
    return this.entries();
  }
}
