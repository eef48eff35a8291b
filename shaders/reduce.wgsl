// Minima, maxima and sums over the nodes of each member, as a tree with no barriers. `gather` leaves a partial result
// for every few dozen nodes, and each `fold` shortens that list in place, until the last writes the totals.
//
// Generated: measure(i), the values at node i; combine(a, b), of two results; and store_totals(result).

alias Totals = array<f32, TOTALS>;

@group(0) @binding(3) var<storage, read_write> partial: array<Totals>;

@compute @workgroup_size(GROUP)
fn gather(thread: Thread) {
  let share = share_of(thread);
  if (share.line >= job.lines) {
    return;
  }
  enter(share.line, clock.slot);
  var result = measure(share.part);
  for (var i = share.part + job.parts; i < job.size; i += job.parts) {
    result = combine(result, measure(i));
  }
  partial[share.line * job.parts + share.part] = result;
  leave();
}

// Here a line is a member's list, which starts every `job.across` entries and has `job.size` of them left.
@compute @workgroup_size(GROUP)
fn fold(thread: Thread) {
  let share = share_of(thread);
  if (share.line >= job.lines) {
    return;
  }
  member = share.line;
  let start = member * job.across;
  var result = partial[start + share.part];
  for (var i = share.part + job.parts; i < job.size; i += job.parts) {
    result = combine(result, partial[start + i]);
  }
  partial[start + share.part] = result;
  if (job.parts == 1u) {
    store_totals(result);
    for (var k = 0u; k < TOTALS; k++) {
      doubt |= magnitude(result[k]) >= INFINITE;
    }
    leave();
  }
}
