// Writes the TypeScript types of the options from the module's table, so that they cannot fall behind the flags.

const PREAMBLE = `// Made from the table of the command's flags.

/** A CSS-like "#rrggbb[aa]", "white" or "black", or linear red, green, blue and perhaps alpha from 0 to 1. */
export type Color = string | readonly number[];

/** The content of a file. */
export type Bytes = Uint8Array | ArrayBuffer | Blob;

/** Row by row, as 16 numbers or as 4 rows. */
export type Matrix = ArrayLike<number> | readonly (readonly number[])[];
`;

/** By the word that stands for the value in the command's help. */
const TYPES_OF_VALUES = {
  "": "boolean",
  "WxH": "number | readonly [number, number] | string",
  "COLOR": "Color",
  "MATRIX": "Matrix | readonly Matrix[]",
  "N|FILE": "number | string",
  "FILE": "string", "DIR": "string", "NAME": "string", "NAMES": "string | readonly string[]",
  "LIST": "string | readonly string[]", "AXIS": "string",
};
const NUMBERS = ["N", "ALPHA", "DEGREES", "DEPTH", "FACTOR", "PIXELS", "SECONDS", "SHARE", "STOPS"];

/** Those that take more than their word says. */
const TYPES_OF_OPTIONS = {
  ambient: "number | Color",
  animation: "string | number",
  azimuth: "number | readonly number[]",
};

function typeOf({ name, value, choices, repeats, takes_picture: takesPicture }) {
  if (name in TYPES_OF_OPTIONS) return TYPES_OF_OPTIONS[name];
  if (choices.length > 0) {
    const words = choices.map((word) => /^\d+$/.test(word) ? word : `"${word}"`);
    const one = [...words, ...(choices.includes("off") ? ["boolean"] : [])].join(" | ");
    return repeats ? `${one} | readonly (${one})[]` : one;
  }
  if (value.includes(",")) return `readonly [${value.split(",").map(() => "number").join(", ")}]`;
  if (NUMBERS.includes(value)) return name.startsWith("max") ? "number | string" : "number";
  if (!(value in TYPES_OF_VALUES)) return "number | string | readonly (number | string)[]";
  return TYPES_OF_VALUES[value] + (repeats && !TYPES_OF_VALUES[value].includes("[]") ? " | readonly string[]" : "") +
    (takesPicture ? " | Bytes" : "");
}

const withPropertyNames = (help) =>
  help.replace(/--([a-z-]+)/g, (_, flag) => `\`${flag.replace(/-([a-z])/g, (__, letter) => letter.toUpperCase())}\``);

export function optionTypes(tables) {
  return PREAMBLE + Object.entries(tables).map(([call, options]) => {
    const lines = options.map((one) => `  /** ${withPropertyNames(one.help)} */\n  ${one.name}?: ${typeOf(one)};\n`);
    return `\nexport interface ${call[0].toUpperCase()}${call.slice(1)}Settings {\n${lines.join("")}}\n`;
  }).join("");
}
