// The parts of L(V): the net inflow through a cell's faces, and the source term of gravity.

#include gas

// The part of L(V) from one direction. Add the two parts to each other before anything else:
// only then is the result the same to the last bit when x and y are exchanged.
fn net_inflow(low_flux: Conserved, high_flux: Conserved, inverse_spacing: real) -> Conserved {
    return times(minus(low_flux, high_flux), inverse_spacing);
}

// With several gases, the volume that such an `inflow` brings. It pushes as much of the cell's own gas out.
fn volume_inflow(inflow: Conserved) -> real {
    return composition_of(inflow).z + composition_of(inflow).w;
}

fn gravity_source(cell: Conserved, g: vec2<real>) -> Conserved {
    return new_state(0.0, cell.x * g.x, along_first(cell.x * g.y), cell.y * g.x + first_four(cell).z * g.y);
}
