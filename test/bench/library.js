// A `require` for the build under test. LIBRARY names another built checkout, such as the last release.
module.exports = require('node:module').createRequire(`${process.env.LIBRARY ?? __dirname}/`);
