// What the MUSCL-Hancock stage does at one cell.

#include hancock
#include signal

fn load_cell(index: u32) -> Loaded {
    let start = input_cell(index);
    return Loaded(primitives_or_solid(start), start);
}

// What a cell's faces come from: its state half a step on, and its slopes.
alias CellInput = Prediction;

// `column` is transposed, as its faces see it.
fn cell_input(row: Stencil, column: Stencil, place: vec2<i32>) -> CellInput {
    let along_x = half_slope_of(row, potential_drop_x(place));
    var along_y = Primitives();
    if TWO_D {
        along_y = half_slope_of(column, potential_drop_y(place));
    }
    return predicted(row[GHOST_WIDTH - 1], along_x, along_y, dt, place);
}

fn x_faces(cell: CellInput) -> CellFaces {
    return linear_faces(cell.middle, cell.along_x);
}

fn y_faces(cell: CellInput) -> CellFaces {
    return linear_faces(transposed(cell.middle), cell.along_y);
}

// The state at which its sources are taken.
fn source_state(cell: CellInput) -> Conserved {
    return conserved_of(cell.middle);
}

fn updated(start: Conserved, current: Conserved, tendency: Conserved) -> Conserved {
    return plus(start, times(tendency, dt));
}

// The new cells set the next dt.
fn note_new_cell(cell: Conserved, place: vec2<i32>) {
    rate = max(rate, signal_rate(cell, place));
}
