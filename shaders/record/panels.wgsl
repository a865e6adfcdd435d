// What the log takes from a wall panel or a probe, where a stage takes x and y at once.

#include cut_cells

// A force in the first two places and its moment in the third, or a probe's cell, or a group of its tracers.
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
    } else if kind_of(item) == REGULAR_FACE {
        pressure = flux_of(regular_inputs(regular_face(item))).y;
    } else {
        return conserved_at(place_of(item));
    }
    return load_per_pressure(item) * pressure;
}
