// What the log takes from a wall panel, a face of a side or a probe, where a stage takes x and y at once.

#include cut_cells

// A force in the first two places and its moment in the third, or a mass flow, or a probe's cell, or a group of its tracers.
fn measured(item: Item) -> vec4<real> {
    #if TRACERS
        if kind_of(item) == PROBED_TRACERS {
            return input_tracers(first_probed_tracer(item), stored_index(place_of(item)));
        }
    #end
    var pressure: real;
    if kind_of(item) == WALL_FACE {
        let wall = wall_face(item);
        pressure = pressure_on(wall, slopes_of(volume_at(wall.volume)));
    } else if kind_of(item) == REGULAR_FACE || kind_of(item) == SIDE_FACE {
        var inputs: FluxInputs;
        if kind_of(item) == SIDE_FACE {
            inputs = side_inputs(side_face(item));
        } else {
            inputs = regular_inputs(regular_face(item));
        }
        let flux = flux_of(inputs);
        if is_flow_meter(item) {
            return flow_at(item, flux.x, inputs.stencil[GHOST_WIDTH - 2], inputs.stencil[GHOST_WIDTH - 1]);
        }
        pressure = flux.y;
    } else {
        return first_four(conserved_at(place_of(item)));
    }
    return load_per_pressure(item) * pressure;
}
