// Evaluates and stores at every node. A thread takes several nodes of a line, which spreads the cost of `enter`.

alias Vector = f32;

@compute @workgroup_size(GROUP)
fn assign(thread: Thread) {
  let share = share_of(thread);
  if (share.line >= job.lines) {
    return;
  }
  enter(share.line, clock.slot);
  for (var i = share.part; i < job.size; i += job.parts) {
    store(i, 0.0);
  }
  leave();
}
