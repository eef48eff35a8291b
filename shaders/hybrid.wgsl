// The Thomas-PCR hybrid, after Laszlo, Giles and Appleyard. It builds on pcr.wgsl.
//
// Each thread holds CHUNK consecutive rows in registers. The last is a separator; the thread eliminates the others,
// which then depend only on the separators on either side. PCR solves for the separators, and each thread substitutes
// back. Global memory sees one read of the data and one write of the solution.
//
// Along x, threads that each read a chunk would not touch neighbouring words. With STAGED they assemble the rows side
// by side, and exchange them through workgroup memory; the solution goes back the same way.

fn load_chunk(seat: Seat) -> array<Row, CHUNK> {
  var chunk: array<Row, CHUNK>;
  if (STAGED) {
    for (var k = 0u; k < CHUNK; k++) {
      let i = seat.lane + k * THREADS;
      rows[seat.first + i] = padded_row(seat, i);
    }
    workgroupBarrier();
    for (var k = 0u; k < CHUNK; k++) {
      chunk[k] = rows[seat.first + seat.lane * CHUNK + k];
    }
    workgroupBarrier();
  } else {
    for (var k = 0u; k < CHUNK; k++) {
      chunk[k] = padded_row(seat, seat.lane * CHUNK + k);
    }
  }
  return chunk;
}

fn deliver(seat: Seat, i: u32, u: Vector) {
  if (STAGED) {
    rows[seat.first + i].d = u;
  } else {
    store_unless_padding(seat, i, u);
  }
}

@compute @workgroup_size(GROUP)
fn hybrid(thread: Thread) {
  let seat = seat_of(thread);
  let own = seat.first + seat.lane;
  for (var step = 0u; step < clock.steps; step++) {
    enter(seat.line, clock.slot + step);
    var chunk = load_chunk(seat);

    var tail = SAME_AS_LEFT;
    var head = SAME_AS_RIGHT;
    for (var k = 0u; k + 1u < CHUNK; k++) {
      tail = eliminate(chunk[k], tail);
      head = extend(head, tail);
      chunk[k] = tail;
    }

    rows[own] = head;
    workgroupBarrier();
    let separator = bridge(chunk[CHUNK - 1u], tail, rows[seat.first + min(seat.lane + 1u, THREADS - 1u)]);
    workgroupBarrier();
    reduce_cyclically(seat, array<Row, REDUCED>(separator));
    let left = rows[seat.first + max(seat.lane, 1u) - 1u].d;
    var u = rows[own].d;
    workgroupBarrier();

    deliver(seat, seat.lane * CHUNK + CHUNK - 1u, u);
    for (var k = CHUNK - 1u; k > 0u; k--) {
      u = substitute(chunk[k - 1u], left, u);
      deliver(seat, seat.lane * CHUNK + k - 1u, u);
    }
    if (STAGED) {
      workgroupBarrier();
      for (var k = 0u; k < CHUNK; k++) {
        let i = seat.lane + k * THREADS;
        store_unless_padding(seat, i, rows[seat.first + i].d);
      }
    }
    storageBarrier();
  }
  leave();
}
