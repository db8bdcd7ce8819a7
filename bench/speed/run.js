const { availableParallelism, cpus } = require('node:os');
const { compare } = require('./compare');
const { Rig, run } = require('./rig');
const { scale } = require('./scale');

const BENCHMARKS = { compare, scale };

async function main(name = 'compare') {
  if (!Object.hasOwn(BENCHMARKS, name))
    throw new Error(`Name one of these benchmarks: ${Object.keys(BENCHMARKS).join(', ')}`);
  await run('wrk', ['--version']).catch(({ code }) => {
    if (code === 'ENOENT') throw new Error('The benchmarks need wrk. On Debian: apt-get install wrk');
  });
  console.log(
    `${availableParallelism()} cores (${cpus()[0].model}), Node ${process.version}. All traffic is synthetic.`,
  );
  await Rig.use(BENCHMARKS[name]);
}

main(process.argv[2]).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
