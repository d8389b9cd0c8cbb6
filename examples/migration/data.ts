import { scryptSync, timingSafeEqual } from 'node:crypto';

export interface Order {
  id: number;
  item: string;
  quantity: number;
  customer: string;
}

export interface Receipt {
  filename: string;
  size: number;
  customer: string;
}

/** An error with a status, as the shop has always thrown them. */
export function httpError(status: number, message: string): Error {
  return Object.assign(new Error(message), { status });
}

const hash = (password: string): Buffer => scryptSync(password, 'example shop', 32);
const PASSWORDS = new Map([['demo', hash('oolong')]]);

/** The shop's data, in memory. Every step uses it unchanged. */
export class Store {
  readonly orders: Order[] = [{ id: 1, item: 'Sencha', quantity: 2, customer: 'demo' }];
  readonly receipts: Receipt[] = [];
  private lastId = 1;

  checkPassword(name: string, password: string): boolean {
    const expected = PASSWORDS.get(name);
    return expected !== undefined && timingSafeEqual(expected, hash(password));
  }

  findOrder(id: string): Order {
    const order = this.orders.find((each) => String(each.id) === id);
    if (!order) throw httpError(404, 'No such order');
    return order;
  }

  addOrder(item: unknown, quantity: number, customer = 'guest'): Order {
    if (typeof item !== 'string') throw httpError(422, 'item must be text');
    if (!Number.isInteger(quantity) || quantity < 1) throw httpError(422, 'quantity must be a whole number from 1');
    const order = { id: ++this.lastId, item, quantity, customer };
    this.orders.push(order);
    return order;
  }

  removeOrder(id: string): void {
    this.orders.splice(this.orders.indexOf(this.findOrder(id)), 1);
  }
}
