import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

export default ts.config(
  {
    ignores: [
      'dist',
      'build',
      'coverage',
      'test/adapters/migrate/move/rewrites',
      'kequapp',
      '{connect,express,migrate,opentelemetry}.js',
    ],
  },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'smart'],
      // Prettier decides where a line breaks.
      'no-unexpected-multiline': 'off',
      // Express tells error middleware by its four parameters, used or not.
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**', 'adapters/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '(^|/)adapters(/|$)|^(arbor-express|express4?|express-serve-static-core|connect|router)(/|$)',
              message: 'src/ is the model: it imports no host and no adapter.',
            },
          ],
        },
      ],
    },
  },
  {
    files: ['adapters/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '(^|/)src/(?!(index|internal)$)',
              message: 'Adapters import src/index and src/internal, which names all else that they may use.',
            },
          ],
        },
      ],
    },
  },
  {
    // In the source, `require` loads a module on first use.
    files: [
      '**/*.js',
      'test/**',
      'src/**',
      'adapters/migrate/cli/main.ts',
      'adapters/express/internals/apps.ts',
      'jest.config.ts',
    ],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['test/**'],
    languageOptions: { globals: globals.jest },
  },
);
