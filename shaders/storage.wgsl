// The buffers of a stage, and how it loads and stores a cell.

#include gas
#if WIDE_WORDS
#include storage_wide
#else
#include storage_plain
#end

// Not a uniform: lavapipe compiles a shader anew, at each dispatch, for a uniform that it branches on.
@group(0) @binding(1) var<storage, read> clock: Clock;
@group(0) @binding(2) var<storage, read> start_cells: array<PackedCell>;
@group(0) @binding(3) var<storage, read> input_cells: array<PackedCell>;
#if HAS_SCALARS
// Number by number, since two threads may not write to parts of one vector.
@group(0) @binding(4) var<storage, read_write> output_numbers: array<real>;
#else
@group(0) @binding(4) var<storage, read_write> output_cells: array<vec4<real>>;
#end
@group(0) @binding(5) var<storage, read_write> reduction: Reduction;

fn input_cell(index: u32) -> Conserved {
    var z_momentum = real();
    #if THREE_D
        z_momentum = input_number(scalar_slot(0u, index));
    #end
    var composition = FourNumbers();
    #if MIXED
        let slots = composition_slots(index);
        composition = FourNumbers(input_number(slots.x), input_number(slots.y), input_number(slots.z), 0.0);
    #end
    return rotated_to_axis(with_composition(joined(unpacked(input_cells[index]), z_momentum), composition));
}

fn start_cell(index: u32) -> Conserved {
    var z_momentum = real();
    #if THREE_D
        z_momentum = start_number(scalar_slot(0u, index));
    #end
    var composition = FourNumbers();
    #if MIXED
        let slots = composition_slots(index);
        composition = FourNumbers(start_number(slots.x), start_number(slots.y), start_number(slots.z), 0.0);
    #end
    return rotated_to_axis(with_composition(joined(unpacked(start_cells[index]), z_momentum), composition));
}

fn store_four(index: u32, four: vec4<real>) {
    #if HAS_SCALARS
        output_numbers[4u * index] = four.x;
        output_numbers[4u * index + 1u] = four.y;
        output_numbers[4u * index + 2u] = four.z;
        output_numbers[4u * index + 3u] = four.w;
    #else
        output_cells[index] = four;
    #end
}

// The composition is stored with the tracers.
fn store_output(index: u32, cell: Conserved) {
    store_four(index, first_four(rotated_to_axis(cell)));
    #if THREE_D
        output_numbers[scalar_slot(0u, index)] = fifth(rotated_to_axis(cell));
    #end
}

// What an earlier dispatch has left in the output.
fn output_cell(index: u32) -> Conserved {
    #if HAS_SCALARS
        let four = vec4(output_numbers[4u * index], output_numbers[4u * index + 1u], output_numbers[4u * index + 2u], output_numbers[4u * index + 3u]);
    #else
        let four = output_cells[index];
    #end
    var z_momentum = real();
    #if THREE_D
        z_momentum = output_numbers[scalar_slot(0u, index)];
    #end
    var composition = FourNumbers();
    #if MIXED
        let slots = composition_slots(index);
        composition = FourNumbers(output_numbers[slots.x], output_numbers[slots.y], output_numbers[slots.z], 0.0);
    #end
    return rotated_to_axis(with_composition(joined(four, z_momentum), composition));
}
