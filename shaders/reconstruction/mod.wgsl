// The states at a cell's faces. The host puts the reconstruction's name in place of METHOD.
//
//      previous   |     cell     |    next
//                 |low       high|
//              j - 1/2        j + 1/2

// A cell, with its neighbours on both sides along the normal.
alias Stencil = array<Conserved, STENCIL>;
alias Neighbourhood = array<FaceState, 5>;

struct CellFaces {
    low: FaceState,
    high: FaceState,
    // The cell's term in the flux at both faces, if the method CORRECTS_FLUX.
    correction: Conserved,
}

fn reconstruct(stencil: Stencil) -> CellFaces {
    let cell = stencil[REACH - 1];
    if SHARPENS && is_steep_slope(beyond(cell, stencil[REACH - 2]), cell, beyond(cell, stencil[REACH])) {
        return minmod_faces(stencil);
    }
    return METHOD_faces(stencil);
}
