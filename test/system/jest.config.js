const base = require('../../jest.config');

/** The suites that need the Debian packages in packages.txt. */
module.exports = { ...base, roots: ['<rootDir>/test/system'], testPathIgnorePatterns: [], passWithNoTests: true };
