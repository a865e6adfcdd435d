// What a Runge-Kutta stage does at one cell.

#include update

fn load_cell(index: u32) -> Loaded {
    let input = input_cell(index);
    if STAGE == 2 {
        let start = start_cell(index);
        return Loaded(plus(start, times(input, dt)), start);
    }
    return Loaded(input, Conserved());
}

// What a cell's faces come from: its two stencils. `column` is transposed, as its faces see it.
struct CellInput {
    row: Stencil,
    column: Stencil,
    place: vec2<i32>,
}

fn cell_input(row: Stencil, column: Stencil, place: vec2<i32>) -> CellInput {
    return CellInput(row, column, place);
}

fn x_faces(cell: CellInput) -> CellFaces {
    return reconstruct(cell.row, potential_drop_x(cell.place));
}

fn y_faces(cell: CellInput) -> CellFaces {
    return reconstruct(cell.column, potential_drop_y(cell.place));
}

// The state at which its sources are taken.
fn source_state(cell: CellInput) -> Conserved {
    return cell.row[GHOST_WIDTH - 1];
}

fn updated(start: Conserved, current: Conserved, tendency: Conserved) -> Conserved {
    return stage_output(start, current, tendency, dt, parameters.weight);
}

// Its dt comes from the faces of the first stage, and not from new cells.
fn note_new_cell(cell: Conserved, place: vec2<i32>) {}
