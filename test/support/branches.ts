export const get = (url, ...actions) => ({ method: 'GET', url, actions });
export const post = (url, ...actions) => ({ method: 'POST', url, actions });
export const only = (...actions) => ({ routes: [get('/', ...actions)] });
export const type =
  (value) =>
  ({ res }) =>
    void res.setHeader('Content-Type', value);
export const throws = (value) => () => {
  throw value;
};
export const spyLogger = () => ({ error: jest.fn(), warn: jest.fn(), info: jest.fn() });
