import { route } from 'arbor-express';

const action = () => 'a';

test.each(['get', 'post', 'put', 'patch', 'delete', 'head', 'options', 'all'])(
  'route.%s gives a plain route',
  (name) => {
    expect(route[name]('/:id', action, action)).toStrictEqual({
      method: name.toUpperCase(),
      url: '/:id',
      actions: [action, action],
    });
  },
);

test('misuse fails where it is written', () => {
  expect(() => route.get(action)).toThrow(/url must be a string/);
  expect(() => route.get('/a', (req, res) => res.end())).toThrow(/Route GET \/a: actions\[0\] takes 2 arguments/);
});
