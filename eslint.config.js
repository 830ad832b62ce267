import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['dist', 'dist-dev', 'target', 'test-results'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { ignores: ['www/**'], languageOptions: { globals: globals.node } },
];
