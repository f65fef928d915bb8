import type {
  Bytes, CompareSettings, EncodeSettings, ExplainSettings, LoadSettings, RenderSettings,
} from "./options.js";

export type { Bytes, Color, Matrix } from "./options.js";

export const version: string;

/** Bad input, or a failure to read it. The message is one line: the file, the place in it, and the cause. */
export class SheerError extends Error {}

/** An option is wrong. */
export class UsageError extends SheerError {}

/** The bytes of a model, a scene file or a zip. In Node it may also be a path or a `file:` URL. */
export type Input = Bytes | string | URL;

export interface CallOptions {
  /** Once it is aborted, the promise is rejected with its reason, and the work stops. */
  signal?: AbortSignal;
  /** Is given each fault that could be worked around. By default they go to `console.warn`. */
  onWarning?: (line: string) => void;
}

export interface LoadOptions extends LoadSettings, CallOptions {
  /** For bytes: the file's name, whose extension gives the format. By default a `File`'s own, or "model.glb". */
  name?: string;
  /** For bytes: the other files that the model may name, by their paths from the folder that `name` starts in. */
  files?: Record<string, Bytes> | Map<string, Bytes>;
}

export interface RenderOptions extends RenderSettings, CallOptions {}
export interface EncodeOptions extends EncodeSettings, CallOptions {}
export interface CompareOptions extends CompareSettings, CallOptions {}
export interface ExplainOptions extends ExplainSettings, CallOptions {}

export type Technique = NonNullable<RenderSettings["technique"]>;
export type Vector = [number, number, number];
/** Premultiplied, from 0 to 1. */
export type Rgba = [number, number, number, number];

/** Red, green, blue and alpha for each pixel, top row first. */
export interface Pixels<Data = Uint8ClampedArray> {
  width: number;
  height: number;
  data: Data;
}

export interface DataMap {
  /** How many numbers each pixel has; in a deep map, each sample. */
  channels: number;
  data: Float32Array;
  /** Of the objects or the materials, number 1 first. */
  names: string[];
  /** In a deep map, how many samples each pixel has. */
  sampleCounts?: Uint32Array;
}

export interface Picture<Data = Uint8ClampedArray> extends Pixels<Data> {
  /** Those that the option `maps` asked for, by name. */
  maps: Record<string, DataMap>;
}

export type Samples<Bits> = Bits extends 32 ? Float32Array : Bits extends 16 ? Uint16Array : Uint8ClampedArray;

/** What `sheer info --json` prints. */
export interface SceneInfo {
  triangles: number;
  vertices: number;
  splats: number;
  draws: number;
  opaqueMaterials: number;
  maskMaterials: number;
  blendMaterials: number;
  textures: number;
  lights: number;
  lower: Vector;
  upper: Vector;
  nodes: string[];
  cameras: string[];
  animations: { name: string; seconds: number }[];
  variants: string[];
  extensions: string[];
  files: string[];
  missingFiles: string[];
  warnings: string[];
}

/** Where a render looks from. Given as options, these draw the same view. */
export interface Camera {
  position: Vector;
  target: Vector;
  fov: number;
  orthographic: boolean;
  up: "x" | "y" | "z" | "-y";
}

/** The causes of an error, each as an RMS in 255ths. */
export interface Causes {
  orderError: number;
  edgeError: number;
  coverageError: number;
  glassError: number;
}

export interface TechniqueResult extends Causes {
  technique: Technique;
  aa: NonNullable<RenderSettings["aa"]> | null;
  picture: Pixels;
  rank: number;
  score: number;
  rmsError: number;
  maxError: number;
  wrongShare: number;
  allSides: Causes;
  popping: number;
  worstPixel: [number, number];
  timeMs: number;
  passes: number;
  bytesPerPixel: number;
  fragmentsShaded: number;
  recommendation: string | null;
  /** The command that explains the worst pixel. */
  explain: string;
}

/** What `sheer compare --json` prints, with the pictures. The first technique gives the right one. */
export interface Comparison {
  file: string;
  size: [number, number];
  techniques: TechniqueResult[];
  recommended: Technique | null;
}

/** One triangle's part in one pixel. */
export interface Fragment {
  object: string;
  material: string;
  camera: string;
  triangle: number;
  backFacing: boolean;
  depth: number | null;
  coverage: number;
  color: Vector;
  alpha: number;
  transmittance: Vector;
  share: number;
  fate: string;
  /** Under `exact`, its part of the pixel. */
  adds?: Rgba;
  /** These are for the other techniques. */
  pass?: number;
  target?: string;
  after?: Rgba;
  orderKey?: string | null;
  order?: string | null;
}

export interface ExplainedPixel {
  color: Rgba | null;
  fragments: Fragment[];
  backgroundAdds?: Rgba;
  lightAdds?: Rgba;
}

/** What `sheer explain --json` prints, and as `text` what it prints without that flag. */
export interface Explanation extends ExplainedPixel {
  pixel: [number, number];
  technique: Technique;
  colorSpace: "linear" | "srgb";
  /** The right pixel, if the technique is another. */
  exact?: ExplainedPixel;
  findings: string[];
  text: string;
}

/** A model that is loaded once and drawn any number of times. */
export interface Scene {
  readonly info: SceneInfo;
  render<Bits extends 8 | 16 | 32 = 8>(options?: RenderOptions & { bitDepth?: Bits }): Promise<Picture<Samples<Bits>>>;
  encode(options?: EncodeOptions): Promise<Uint8Array>;
  compare(options?: CompareOptions): Promise<Comparison>;
  explain(x: number, y: number, options?: ExplainOptions): Promise<Explanation>;
  camera(options?: ExplainOptions): Promise<Camera>;
  /** Frees its memory, once the calls that have begun are done. The garbage collector would do so too, but later. */
  dispose(): void;
}

export function load(input: Input, options?: LoadOptions): Promise<Scene>;

/** Loads the model, and draws it to pixels. */
export function render<Bits extends 8 | 16 | 32 = 8>(
  input: Input, options?: LoadOptions & RenderOptions & { bitDepth?: Bits }): Promise<Picture<Samples<Bits>>>;

/** Loads the model, and draws it to the bytes of a PNG, or of the `format` that is given. */
export function encode(input: Input, options?: LoadOptions & EncodeOptions): Promise<Uint8Array>;

/** Loads the model, and ranks the real-time techniques against the right picture. */
export function compare(input: Input, options?: LoadOptions & CompareOptions): Promise<Comparison>;

/** Loads the model, and says why the pixel `x` from the left and `y` from the top came out as it did. */
export function explain(input: Input, x: number, y: number, options?: LoadOptions & ExplainOptions): Promise<Explanation>;

/** Ends the worker and gives its memory back, once its queue is done. A later call starts a new one. */
export function close(): Promise<void>;
