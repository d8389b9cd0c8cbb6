import { createApp, silentLogger } from 'arbor-express';
import { viaInject } from '../../support/clients';
import { mountingHosts } from '../../support/hosts';
import { sample } from '../../support/matrix';

export const FIXTURES = '/test/adapters/kequapp/fixtures';

/** Declares a suite for each way to run an older app. `serve(app)` gives a function that sends a request. */
export function throughEveryAdapter(suite) {
  const ways = [
    { name: 'as it is', build: (app) => app },
    {
      name: 'nested in a current app',
      build: (app) => createApp({ logger: silentLogger, branches: [app] }),
      nested: true,
    },
    ...mountingHosts.map(({ name, create, translate }) => ({
      name,
      build: (app) => create().use(translate(app, { fallthrough: false })),
    })),
  ];
  describe.each(sample(ways, ({ name }) => !name.endsWith('middleware')))('$name', ({ build, nested }) => {
    beforeEach(() => ['info', 'error'].forEach((level) => jest.spyOn(console, level).mockImplementation()));
    afterEach(() => jest.restoreAllMocks());
    suite(
      (app) => {
        const host = build(app);
        return (request = '/') => viaInject(host, request);
      },
      { nested },
    );
  });
}
