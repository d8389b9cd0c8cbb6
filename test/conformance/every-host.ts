import { clients } from '../support/clients';
import { hosts } from '../support/hosts';

/** Declares a suite once for each host and client. `serve(branch, options)` gives a function that sends a request. */
export function onEveryHost(suite) {
  for (const host of hosts) {
    for (const client of clients) {
      describe(`${host.name} by ${client.name}`, () =>
        suite((branch, options) => {
          const app = host.build(branch, options);
          return (request = '/') => client.send(app, request);
        }, host));
    }
  }
}
