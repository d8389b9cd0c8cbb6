import { clients } from '../support/clients';
import { hosts } from '../support/hosts';
import { sample } from '../support/matrix';

/** Declares a suite once for each host and client. `serve(branch, options)` gives a function that sends a request. */
export function onEveryHost(suite) {
  for (const [index, host] of hosts.entries()) {
    // Under `npm test` the hosts take the clients in turn.
    for (const client of sample(clients, (_, at) => at === index % clients.length)) {
      describe(`${host.name} by ${client.name}`, () =>
        suite((branch, options) => {
          const app = host.build(branch, options);
          return (request = '/') => client.send(app, request);
        }, host));
    }
  }
}
