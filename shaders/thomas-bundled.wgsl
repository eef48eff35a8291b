// thomas-factored.wgsl with four neighbouring lines to a thread, as the components of vectors. A software adapter pays
// for each load, and little more for a vector than for a number. Hardware is better off with four times the threads.

@group(0) @binding(3) var<storage, read_write> work: array<vec4f>;

struct Bundle {
  l: vec4f,
  d: vec4f,
}

// The lines of this thread, counted from its first. Those past the last line repeat it.
var<private> lanes: vec4u;
var<private> largest_values: vec4u;

fn all_watched(x: vec4f) -> vec4f {
  largest_values = max(largest_values, bitcast<vec4u>(x) & vec4u(0x7fffffffu));
  return x;
}

@compute @workgroup_size(GROUP)
fn thomas_bundled(thread: Thread) {
  let line = 4u * (group_number(thread) * GROUP + thread.local);
  if (line >= job.lines) {
    return;
  }
  lanes = min(vec4u(0u, 1u, 2u, 3u), vec4u(job.lines - 1u - line));
  let start = line_start(line, job.size, WIDTH) / 4u;
  for (var step = 0u; step < clock.steps; step++) {
    enter(line, clock.slot + step);
    var y = vec4f();
    for (var i = 0u; i < job.size; i++) {
      let a = row(i);
      y = a.d + a.l * y;
      work[start + i * (WIDTH / 4u)] = y;
    }
    var u = vec4f();
    for (var i = job.size; i > 0u; i--) {
      u = work[start + (i - 1u) * (WIDTH / 4u)] + upper(i - 1u) * u;
      store(i - 1u, u);
    }
  }
  for (var k = 0u; k <= lanes.w; k++) {
    select_line(line + k);
    largest_value = largest_values[k];
    leave();
  }
}
