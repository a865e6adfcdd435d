// A state in a case with one ideal gas. It has no composition, so all code for that falls away.

#if THREE_D
#include state/spatial
#else
#include state/planar
#end

// With a composition of zeros.
fn new_state(x: real, y: real, z: Tangential, w: real) -> Conserved {
    return Conserved(x, y, z, w);
}

fn composition_of(state: Conserved) -> FourNumbers {
    return FourNumbers();
}

fn with_composition(state: Conserved, composition: FourNumbers) -> Conserved {
    return state;
}
