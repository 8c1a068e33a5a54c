import { isUtf8 } from 'node:buffer';
import { MAX_VALUES } from './source.ts';

export const MAX_DEPTH = 32;

/** Python's tuples, lists and sets are all arrays here. A dict is a Map. */
export type Pickled = null | boolean | number | string | Pickled[] | Map<Pickled, Pickled>;

/** The opcodes that build plain data. Those that name or call Python objects are not among them. */
const OP = {
  PROTO: 0x80,
  FRAME: 0x95,
  STOP: 0x2e,
  MARK: 0x28,
  MEMOIZE: 0x94,
  BINGET: 0x68,
  LONG_BINGET: 0x6a,
  EMPTY_DICT: 0x7d,
  SETITEM: 0x73,
  SETITEMS: 0x75,
  EMPTY_LIST: 0x5d,
  APPEND: 0x61,
  APPENDS: 0x65,
  EMPTY_SET: 0x8f,
  ADDITEMS: 0x90,
  FROZENSET: 0x91,
  EMPTY_TUPLE: 0x29,
  TUPLE: 0x74,
  TUPLE1: 0x85,
  TUPLE2: 0x86,
  TUPLE3: 0x87,
  SHORT_BINUNICODE: 0x8c,
  BINUNICODE: 0x58,
  BININT: 0x4a,
  BININT1: 0x4b,
  BININT2: 0x4d,
  BINFLOAT: 0x47,
  NEWTRUE: 0x88,
  NEWFALSE: 0x89,
  NONE: 0x4e,
} as const;

class Unpickler {
  private at = 0;
  private readonly stack: Pickled[] = [];
  private readonly marks: number[] = [];
  private readonly memo: Pickled[] = [];

  constructor(private readonly bytes: Buffer) {}

  run(): Pickled {
    if (this.bytes.length === 0) throw new Error('it is empty');
    if (this.bytes[0] !== OP.PROTO) throw new Error('it is not a pickle');
    for (let steps = 0, op = this.unsigned(1); op !== OP.STOP; op = this.unsigned(1)) {
      if (++steps > MAX_VALUES) throw new Error('it holds too many values');
      this.step(op);
    }
    if (this.stack.length !== 1 || this.marks.length > 0 || this.at < this.bytes.length) this.throwDamaged();
    return this.top();
  }

  private step(op: number): unknown {
    const { stack } = this;
    switch (op) {
      case OP.PROTO: {
        const protocol = this.unsigned(1);
        if (protocol !== 4 && protocol !== 5)
          throw new Error(`it has pickle protocol ${protocol}, and PyLink writes 4`);
        return;
      }
      case OP.FRAME:
        return this.take(8);
      case OP.MARK:
        return this.marks.push(stack.length);
      case OP.MEMOIZE:
        return this.memo.push(this.top());
      case OP.BINGET:
      case OP.LONG_BINGET: {
        const value = this.memo[this.unsigned(op === OP.BINGET ? 1 : 4)];
        return stack.push(value === undefined ? this.throwDamaged() : value);
      }
      case OP.EMPTY_DICT:
        return stack.push(new Map());
      case OP.SETITEM:
      case OP.SETITEMS:
        return this.setItems(op === OP.SETITEM ? this.pop(2) : this.popToMark());
      case OP.EMPTY_LIST:
      case OP.EMPTY_SET:
      case OP.EMPTY_TUPLE:
        return stack.push([]);
      case OP.APPEND:
      case OP.APPENDS:
      case OP.ADDITEMS:
        return this.append(op === OP.APPEND ? this.pop(1) : this.popToMark());
      case OP.TUPLE:
      case OP.FROZENSET:
        return stack.push(this.popToMark());
      case OP.TUPLE1:
      case OP.TUPLE2:
      case OP.TUPLE3:
        return stack.push(this.pop(op - OP.TUPLE1 + 1));
      case OP.SHORT_BINUNICODE:
      case OP.BINUNICODE: {
        const text = this.take(this.unsigned(op === OP.BINUNICODE ? 4 : 1));
        return stack.push(isUtf8(text) ? text.toString() : this.throwDamaged());
      }
      case OP.BININT:
        return stack.push(this.take(4).readInt32LE());
      case OP.BININT1:
      case OP.BININT2:
        return stack.push(this.unsigned(op === OP.BININT1 ? 1 : 2));
      case OP.BINFLOAT:
        return stack.push(this.take(8).readDoubleBE());
      case OP.NEWTRUE:
      case OP.NEWFALSE:
        return stack.push(op === OP.NEWTRUE);
      case OP.NONE:
        return stack.push(null);
      default:
        throw new Error(`byte ${this.at - 1} is the opcode 0x${op.toString(16)}, which is not plain data`);
    }
  }

  private setItems(items: Pickled[]): void {
    const dict = this.top();
    if (!(dict instanceof Map) || items.length % 2 !== 0) this.throwDamaged();
    for (let i = 0; i < items.length; i += 2) dict.set(items[i] ?? null, items[i + 1] ?? null);
  }

  private append(items: Pickled[]): void {
    const list = this.top();
    if (!Array.isArray(list)) this.throwDamaged();
    for (const item of items) list.push(item);
  }

  private top(): Pickled {
    const value = this.stack.at(-1);
    return value === undefined ? this.throwDamaged() : value;
  }

  private pop(count: number): Pickled[] {
    if (this.stack.length - count < (this.marks.at(-1) ?? 0)) this.throwDamaged();
    return this.stack.splice(-count);
  }

  private popToMark(): Pickled[] {
    return this.stack.splice(this.marks.pop() ?? this.throwDamaged());
  }

  private take(count: number): Buffer {
    if (this.at + count > this.bytes.length) throw new Error('it is cut short');
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  private unsigned(size: number): number {
    return this.take(size).readUIntLE(0, size);
  }

  private throwDamaged(): never {
    throw new Error(`it is damaged near byte ${this.at}`);
  }
}

/** Reads a pickle as data. Nothing in it is run, and the result is finite and shallow. */
export function unpickle(bytes: Buffer): Pickled {
  const root = new Unpickler(bytes).run();
  let values = 0;
  const checkLimits = (value: Pickled, depth: number): void => {
    if (depth > MAX_DEPTH) throw new Error('it is nested too deeply, or contains itself');
    // A small pickle can refer to one container or string many times, and each copy takes space once stored. So every
    // reference counts, and long strings count for more.
    values += typeof value === 'string' ? 1 + (value.length >> 4) : 1;
    if (values > MAX_VALUES) throw new Error('it holds too many values');
    if (typeof value === 'object' && value !== null) for (const part of value) checkLimits(part, depth + 1);
  };
  checkLimits(root, 0);
  return root;
}
