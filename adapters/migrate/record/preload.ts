// Preloaded into every Node process of a recorded command. It imports nothing that the app might import.
import { followTests } from './current-test';
import { SPOOL_VARIABLE } from '../recording/spool';
import { watchClients, watchServers } from './watch-requests';
import { watchRoutes } from './watch-routes';

if (process.env[SPOOL_VARIABLE]) {
  followTests();
  watchClients();
  watchServers();
  watchRoutes();
}
