// Compiles each layout named on the command line. Prints what the compiler refuses, and then exits 1.
const fs = require("node:fs");
const path = require("node:path");
const yaml = require("js-yaml");
const compiler = require("kaitai-struct-compiler");

const builtIn = path.join(__dirname, "../../../layouts");
const read = (file) => yaml.load(fs.readFileSync(file, "utf8"));

async function main() {
  for (const file of process.argv.slice(2)) {
    const importYaml = async (name, mode) => read(path.join(mode === "abs" ? builtIn : path.dirname(file), `${name}.ksy`));
    try {
      await compiler.compile("python", read(file), { importYaml }, false);
    } catch (error) {
      console.error(`${file}: ${error}`);
      process.exitCode = 1;
    }
  }
}

main();
