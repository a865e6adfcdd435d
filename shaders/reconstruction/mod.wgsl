// The states at a cell's faces.
//
//      previous   |     cell     |    next
//                 |low       high|
//              j - 1/2        j + 1/2

#include reconstruction/minmod
#if ADAPTIVE
#include reconstruction/adaptive
#end
#if WENO5
#include reconstruction/weno5
#end

// A cell, with its neighbours on both sides along the normal.
alias Stencil = array<Conserved, STENCIL>;
alias Neighbourhood = array<FaceState, 5>;

struct CellFaces {
    low: FaceState,
    high: FaceState,
    // The cell's term in the flux at both faces, if the method CORRECTS_FLUX.
    correction: Conserved,
}

// From W and its half slope, as the faces see them.
fn linear_faces(middle: Primitives, half_slope: Primitives) -> CellFaces {
    return CellFaces(face_state_from_primitives(minus(middle, half_slope)), face_state_from_primitives(plus(middle, half_slope)), Conserved());
}

#if CHARACTERISTIC
// Whether the middle one of five cells must take the paper's reconstruction, lest gas beside a
// vacuum reach any speed, or a bow shock grow a carbuncle.
fn needs_minmod(cells: Stencil) -> bool {
    let thinnest = min(min(cells[1].x, cells[2].x), cells[3].x);
    let densest = max(max(cells[1].x, cells[2].x), cells[3].x);
    let is_steep = thinnest * STEEP_DENSITY_RATIO < densest;
    // Pressures are found only here, since holding them would cost a run with no bow shock eight registers.
    if BOW_SHOCK {
        var lowest = cell_pressure(cells[2]);
        var highest = lowest;
        #unroll k < STENCIL
            lowest = min(lowest, cell_pressure(cells[k]));
            highest = max(highest, cell_pressure(cells[k]));
        #end
        return is_steep || lowest * BOW_SHOCK_RATIO < highest;
    }
    return is_steep;
}
#end

#if HANCOCK
// The stencil holds primitive variables.
fn cell_pressure(cell: Primitives) -> real {
    return cell.w;
}

// Half the limited slope of W.
fn half_slope_of(stencil: Stencil, potential_drop: PotentialDrop) -> Primitives {
    #if ADAPTIVE
        let states = neighbourhood(stencil);
        if !needs_minmod(states) {
            let basis = basis_of(stencil, states, sound_speed_of(states[2]), potential_drop);
            return change_by(basis, half_slopes(states, basis), real(1.0));
        }
    #end
    return minmod_half_slope(stencil, potential_drop);
}
#else
fn cell_pressure(cell: Conserved) -> real {
    return floored_pressure(cell);
}

fn reconstruct(stencil: Stencil, potential_drop: PotentialDrop) -> CellFaces {
    #if CHARACTERISTIC
        let cells = neighbourhood(stencil);
        if !needs_minmod(cells) {
            var faces: Neighbourhood;
            var states: Stencil;
            #unroll k < STENCIL
                faces[k] = floored_face_state(cells[k]);
                states[k] = primitives(faces[k]);
            #end
            return sharp_faces(faces, states, basis_of(stencil, states, faces[2].sound_speed, potential_drop));
        }
    #end
    #if MIXED
        // Slopes of U would disturb the pressure at an interface.
        var states: Stencil;
        #unroll k < STENCIL
            states[k] = primitives_or_solid(stencil[k]);
        #end
        return linear_faces(states[1], unless_solid(states[1], minmod_half_slope(states, potential_drop)));
    #else
        return minmod_faces(stencil, potential_drop);
    #end
}
#end
