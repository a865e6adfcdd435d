// Cells as a stage reads them from a buffer, two f32 at a time. A software adapter pays as much
// for each 64-bit word as for each 32-bit one.

alias Stored = vec2<u64>;

fn unpacked(cell: Stored) -> Conserved {
    return bitcast<Conserved>(vec4(vec2<u32>(cell), vec2<u32>(cell >> vec2(32u))).xzyw);
}
