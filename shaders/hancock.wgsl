// MUSCL-Hancock, unsplit: each cell advances half a step by its own slopes.

#include radial
#include reconstruction/mod

// A cell stays flat if half a step would leave a face less than this share of its density or pressure.
const LEAST_SHARE = 0.05;

// A cell half a step on. Each half slope is as the faces of its direction see it.
struct Prediction {
    middle: Primitives,
    along_x: Primitives,
    along_y: Primitives,
}

// W, with zeros in a solid.
fn primitives_of(cell: Conserved) -> Primitives {
    return unless_solid(cell, Primitives(cell.x, cell.yz * (1.0 / cell.x), floored_pressure(cell)));
}

// dt/2 A(W) s/h, given s/2 and dt/h.
fn drift(state: Primitives, half_slope: Primitives, courant: real) -> Primitives {
    let carried = state.y * courant;
    let squeeze = half_slope.y * courant;
    return Primitives(
        carried * half_slope.x + state.x * squeeze,
        state.y * squeeze + half_slope.w * ((1.0 / state.x) * courant),
        carried * half_slope.z,
        carried * half_slope.w + parameters.gamma * state.w * squeeze,
    );
}

// `along_y` is transposed, as its faces see it. `index` is the cell's along the last axis.
fn predicted(state: Primitives, along_x: Primitives, along_y: Primitives, dt: real, index: i32) -> Prediction {
    var change = drift(state, along_x, dt * parameters.inverse_dx);
    if TWO_D {
        change += transposed(drift(transposed(state), along_y, dt * parameters.inverse_dy));
    }
    var middle = state - change;
    if RADIAL {
        let squeeze = select(state.y * parameters.inverse_dx, state.z * parameters.inverse_dy, TWO_D) * dt * spread(index);
        middle -= Primitives(state.x, 0.0, 0.0, parameters.gamma * state.w) * squeeze;
    }
    if GRAVITY {
        middle = Primitives(middle.x, middle.yz + parameters.gravity * (dt * 0.5), middle.w);
    }
    let least = middle.xw - max(abs(along_x.xw), abs(along_y.xw));
    let is_flat = any(least < state.xw * LEAST_SHARE) || is_solid(state);
    return Prediction(select(middle, state, is_flat), select(along_x, Primitives(), is_flat), select(along_y, Primitives(), is_flat));
}

// The cell is given as the faces see it.
fn predicted_faces(middle: Primitives, half_slope: Primitives) -> CellFaces {
    return CellFaces(face_state_of(middle - half_slope), face_state_of(middle + half_slope), Conserved());
}
