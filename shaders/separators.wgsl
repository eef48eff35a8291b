// Stands in for the generated functions when a kernel solves the line of separators that partition.wgsl has left.

@group(0) @binding(5) var<storage, read_write> chunks: array<Link>;

var<private> first_chunk: u32;

fn enter(line: u32, slot: u32) {
  select_line(line);
  first_chunk = line * job.size;
}

fn row(i: u32) -> Row {
  return absorb_right(chunks[first_chunk + i].separator, chunks[first_chunk + min(i + 1u, job.size - 1u)].head);
}

fn store(i: u32, v: Vector) {
  chunks[first_chunk + i].value = v;
}
