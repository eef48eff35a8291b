// Shortens lines that are too long for a kernel: the hybrid's elimination, through global memory.
//
// `condense` gives each thread a chunk, and leaves one row for it. Those rows form a shorter line (separators.wgsl),
// which any kernel solves, or which is shortened again. `expand` then fills in the chunks.

@group(0) @binding(3) var<storage, read_write> work: array<Row>;
@group(0) @binding(4) var<storage, read_write> links: array<Link>;

struct Chunk {
  first: u32,
  last: u32,   // the separator
  start: u32,  // of the line in `work`
  link: u32,
}

fn enter_chunk(share: Share) -> Chunk {
  enter(share.line, clock.slot);
  let span = (job.size + job.parts - 1u) / job.parts;
  let first = share.part * span;
  let start = line_start(share.line, job.size, WIDTH);
  return Chunk(first, min(first + span, job.size) - 1u, start, share.line * job.parts + share.part);
}

@compute @workgroup_size(GROUP)
fn condense(thread: Thread) {
  let share = share_of(thread);
  if (share.line >= job.lines) {
    return;
  }
  let chunk = enter_chunk(share);
  var tail = SAME_AS_LEFT;
  var head = SAME_AS_RIGHT;
  for (var i = chunk.first; i < chunk.last; i++) {
    tail = eliminate(row(i), tail);
    head = extend(head, tail);
    work[chunk.start + i * WIDTH] = tail;
  }
  links[chunk.link] = Link(head, absorb_left(row(chunk.last), tail), Vector());
  leave();
}

@compute @workgroup_size(GROUP)
fn expand(thread: Thread) {
  let share = share_of(thread);
  if (share.line >= job.lines) {
    return;
  }
  let chunk = enter_chunk(share);
  // The first chunk has l = 0 throughout, and reads its own value so that no other line's NaN can reach it.
  let left = links[chunk.link - min(share.part, 1u)].value;
  var u = links[chunk.link].value;
  store(chunk.last, u);
  for (var i = chunk.last; i > chunk.first; i--) {
    u = substitute(work[chunk.start + (i - 1u) * WIDTH], left, u);
    store(i - 1u, u);
  }
  leave();
}
