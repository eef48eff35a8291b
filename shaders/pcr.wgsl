// Parallel cyclic reduction in workgroup memory. In each round every row absorbs its two neighbours, and so reaches
// twice as far; after log2(n) rounds it has no neighbours left.
//
// A workgroup solves LINES lines, with THREADS threads on each. It has room for HELD rows for each thread, of which
// REDUCED take part in the reduction.

var<workgroup> rows: array<Row, LINES * THREADS * HELD>;

struct Seat {
  line: u32,
  spare: bool,  // beyond the last line: the thread keeps step with the barriers, and stores nothing
  lane: u32,    // which of the line's threads
  first: u32,   // where the line starts in `rows`
}

// Neighbouring threads must touch neighbouring words: along x they share a line, and along y they take a line each.
fn seat_of(thread: Thread) -> Seat {
  let place = select(thread.local / THREADS, thread.local % LINES, ALONG_Y);
  let lane = select(thread.local % THREADS, thread.local / LINES, ALONG_Y);
  let line = group_number(thread) * LINES + place;
  return Seat(min(line, job.lines - 1u), line >= job.lines, lane, place * THREADS * HELD);
}

fn padded_row(seat: Seat, i: u32) -> Row {
  if (i < job.size && !seat.spare) {
    return row(i);
  }
  return VANISHING;
}

fn store_unless_padding(seat: Seat, i: u32, u: Vector) {
  if (i < job.size && !seat.spare) {
    store(i, u);
  }
}

// Takes the normal rows lane, lane + THREADS, ... from each thread, and leaves the solution in the d of `rows`.
// An end row has l = 0 or r = 0, so it does not matter what a clamped index finds beyond it.
fn reduce_cyclically(seat: Seat, normal: array<Row, REDUCED>) {
  const COUNT = THREADS * REDUCED;
  var own = normal;
  for (var reach = 1u; ; reach *= 2u) {
    for (var k = 0u; k < REDUCED; k++) {
      rows[seat.first + seat.lane + k * THREADS] = own[k];
    }
    workgroupBarrier();
    if (reach >= COUNT) {
      break;
    }
    for (var k = 0u; k < REDUCED; k++) {
      let i = seat.lane + k * THREADS;
      own[k] = bridge(own[k], rows[seat.first + max(i, reach) - reach], rows[seat.first + min(i + reach, COUNT - 1u)]);
    }
    workgroupBarrier();
  }
}

@compute @workgroup_size(GROUP)
fn pcr(thread: Thread) {
  let seat = seat_of(thread);
  for (var step = 0u; step < clock.steps; step++) {
    enter(seat.line, clock.slot + step);
    var own: array<Row, REDUCED>;
    for (var k = 0u; k < REDUCED; k++) {
      let a = padded_row(seat, seat.lane + k * THREADS);
      own[k] = normalise(a, a.s);
    }
    reduce_cyclically(seat, own);
    for (var k = 0u; k < REDUCED; k++) {
      let i = seat.lane + k * THREADS;
      store_unless_padding(seat, i, rows[seat.first + i].d);
    }
    storageBarrier();
  }
  leave();
}
