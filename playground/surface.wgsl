// Draws a state straight from the solver's buffer, with two triangles for each cell.

struct Scene {
  camera: mat4x4f,
  low: f32,
  high: f32,
  mesh: f32,
  lit: f32,
  nx: u32,
  offset: u32,
  width: u32,
}

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var<storage> state: array<f32>;
// The places of the nodes along x, then along y.
@group(0) @binding(2) var<storage> shares: array<f32>;
@group(0) @binding(3) var<storage> colours: array<vec4f>;

struct Corner {
  @builtin(position) clip: vec4f,
  @location(0) point: vec3f,
  @location(1) node: vec2f,
}

@vertex
fn place(@builtin(vertex_index) vertex: u32) -> Corner {
  var steps = array(vec2u(0, 0), vec2u(1, 0), vec2u(1, 1), vec2u(0, 0), vec2u(1, 1), vec2u(0, 1));
  let cell = vertex / 6u;
  let node = vec2u(cell % (scene.nx - 1u), cell / (scene.nx - 1u)) + steps[vertex % 6u];
  let u = state[scene.offset + (node.x + node.y * scene.nx) * scene.width];
  let point = vec3f(shares[node.x], shares[scene.nx + node.y], saturate((u - scene.low) / (scene.high - scene.low)));
  return Corner(scene.camera * vec4f(point, 1.0), point, vec2f(node));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
  let at = saturate(corner.point.z) * f32(arrayLength(&colours) - 1u);
  let colour = mix(colours[u32(floor(at))], colours[u32(ceil(at))], fract(at)).rgb;
  let normal = cross(dpdx(corner.point), dpdy(corner.point));
  let light = 0.65 + 0.35 * abs(dot(normal, vec3f(0.3, 0.4, 0.87))) / max(length(normal), 1e-20);
  let pixels = abs(fract(corner.node + 0.5) - 0.5) / max(fwidth(corner.node), vec2f(1e-6));
  let line = scene.mesh * 0.45 * saturate(1.0 - min(pixels.x, pixels.y));
  return vec4f(mix(colour * mix(1.0, light, scene.lit), vec3f(1.0), line), 1.0);
}
