// A team's own detector and preset, for `lockward serve --module`. The package is the build that is running.
const { Module } = require('@nestjs/common');
const { AddsPreset, Detects, setting } = require(`${require.main.path}/../index.js`);

class TillDetector {
  subjectOf({ subjects }) {
    return subjects?.shopTill;
  }
}

class ShopPreset {
  title = 'Our shops';
  description = 'What the shops have always had.';
  settings = { tries: setting.count(4, 'The wrong password that locks.') };

  rules({ tries }) {
    return { user: { detector: 'user', limit: tries, lockSeconds: 300 } };
  }
}

class ShopModule {}

Detects('shopTill')(TillDetector);
AddsPreset('shops')(ShopPreset);
Module({ providers: [TillDetector, ShopPreset] })(ShopModule);

module.exports = { ShopModule };
