// What every reconstruction's `reconstruct` takes and gives.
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
