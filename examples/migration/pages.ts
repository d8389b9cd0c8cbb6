import type { Store } from './data';

function escape(text: string | number): string {
  return String(text).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

function page(header: string, main: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The tea shop</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/assets/shop.css">
<header><h1>The tea shop</h1>${header}</header>
<main>${main}</main>
</html>`;
}

export function loginPage(problem?: string): string {
  return page(
    '',
    `<section>
  <h2>Log in</h2>
  ${problem ? `<p class="problem" role="alert">${escape(problem)}</p>` : ''}
  <form method="post" action="/account/login">
    <label>Name <input name="name" autocomplete="username" required></label>
    <label>Password <input name="password" type="password" autocomplete="current-password" required></label>
    <button>Log in</button>
  </form>
  <p class="hint">The example's account is <code>demo</code>, with the password <code>oolong</code>.</p>
</section>`,
  );
}

export function homePage({ orders, receipts }: Store, user: string | undefined, lastItem: unknown): string {
  if (!user) return loginPage();
  const rows = orders.map(
    ({ id, item, quantity, customer }) => `<tr><td>${id}<td>${escape(item)}<td>${quantity}<td>${escape(customer)}`,
  );
  const files = receipts.map(({ filename, size }) => `<li>${escape(filename)} <span class="hint">${size} bytes</span>`);
  return page(
    `<form method="post" action="/account/logout"><span>${escape(user)}</span> <button class="quiet">Log out</button></form>`,
    `<section>
  <h2>Orders</h2>
  <table><tr><th>No.<th>Item<th>Quantity<th>Customer${rows.join('')}</table>
  <form method="post" action="/orders">
    <label>Item <input name="item" value="${typeof lastItem === 'string' ? escape(lastItem) : ''}" required></label>
    <label>Quantity <input name="quantity" type="number" min="1" value="1" required></label>
    <button>Order</button>
  </form>
</section>
<section>
  <h2>Receipts</h2>
  ${files.length > 0 ? `<ul>${files.join('')}</ul>` : '<p class="hint">None yet.</p>'}
  <form method="post" action="/receipts" enctype="multipart/form-data">
    <label>File <input name="receipt" type="file" required></label>
    <button>Upload</button>
  </form>
</section>`,
  );
}

export function errorPage(message: string): string {
  return page(
    '',
    `<section><p class="problem" role="alert">${escape(message)}</p><p><a href="/">Back to the shop</a></p></section>`,
  );
}
