// What one stage reads and writes of its group of tracers, whatever the shape of its kernel.

#include reconstruction/minmod
#include tracer

struct LoadedTracers {
    // Y in V.
    fractions: Tracers,
    // rho Y in V, and in U where forming V has read that already.
    current: Tracers,
    start: Tracers,
}

// The group that starts with the tracer `first`.
fn input_tracers(first: u32, index: u32) -> Tracers {
    var tracers = Tracers();
    #unroll k < GROUP_SIZE
        tracers[k] = input_number(tracer_slot(first + k, index));
    #end
    return tracers;
}

fn start_tracers(index: u32) -> Tracers {
    var tracers = Tracers();
    #unroll k < GROUP_SIZE
        tracers[k] = start_number(tracer_slot(parameters.first_tracer + k, index));
    #end
    return tracers;
}

// Of a cell that has this `density` in V.
fn load_tracers(index: u32, density: real) -> LoadedTracers {
    var current = input_tracers(parameters.first_tracer, index);
    var start = current;
    if STAGE == 2 {
        start = start_tracers(index);
        current = start + current * dt;
    }
    return LoadedTracers(fractions_of(parameters.first_tracer, density, current), current, start);
}

// A cell's Y, and that of its neighbours.
struct TracerStencil {
    own: Tracers,
    left: Tracers,
    right: Tracers,
    below: Tracers,
    above: Tracers,
}

// A solid's own value is a minimum, so it has no slope. A fraction by volume slopes as the gas's composition does.
fn tracer_half_slope(previous: Tracers, own: Tracers, next: Tracers) -> Tracers {
    let before = fractions_or(previous, own);
    let after = fractions_or(next, own);
    return by_kind(parameters.first_tracer, half_slope_by(tracer_limiter(), before, own, after), volume_half_slope(before, own, after));
}

// What the case's sources add to the `fractions` of a cell with this W, in half of a step.
fn added_fractions(fractions: Tracers, state: Primitives, place: vec2<i32>) -> Tracers {
    #if SOURCES
        let terms = source_terms(place, state, stage_time(), real());
        let rate = terms.gain - terms.loss * fractions;
        let added = select((rate - terms.gas.x * fractions) * (dt * 0.5) / state.x, Tracers(), is_solid(state));
        return by_kind(parameters.first_tracer, added, Tracers());
    #else
        return Tracers();
    #end
}

// Hancock's stage advances it half a step, by the cell's W in `gas`.
fn tracer_profile(cells: TracerStencil, gas: Primitives, place: vec2<i32>) -> TracerProfile {
    var profile = TracerProfile(fractions_or(cells.own, Tracers()), tracer_half_slope(cells.left, cells.own, cells.right), Tracers());
    if TWO_D {
        profile.along_y = tracer_half_slope(cells.below, cells.own, cells.above);
    }
    if HANCOCK {
        profile.middle = (profile.middle - advected_fractions(profile, gas, dt, place)) + added_fractions(profile.middle, gas, place);
    }
    return profile;
}

// Updates one cell. Its sources are taken at the gas `source`, with these `fractions`. `gas_inflow` is the gas's own.
fn store_tracers(i: i32, j: i32, cell: LoadedTracers, source: Conserved, fractions: Tracers, inflow: Tracers, gas_inflow: Conserved) {
    if is_cut_cell(i, j) {
        return;
    }
    var result = by_kind(parameters.first_tracer, inflow, inflow - fractions * volume_inflow(gas_inflow));
    #if SOURCES
        let terms = stage_sources(vec2(i, j), source);
        result += terms.gain - terms.loss * fractions;
    #end
    let index = index_of(i, j);
    if (ADDS_SWEEPS || (CONTINUES_SUM && DIFFUSING_TRACERS > 0u)) && continues_sum(i) {
        #unroll k < GROUP_SIZE
            let tracer = parameters.first_tracer + k;
            result[k] += select(real(), output_numbers[tracer_slot(tracer, index)], (ADDS_SWEEPS || !MIXED) | (tracer < DIFFUSING_TRACERS));
        #end
    }
    if ENDS_STAGE && STAGE != 1 {
        var start = cell.start;
        if STAGE == 3 && !HANCOCK {
            start = start_tracers(index);
        }
        result = first_four(updated(joined(start, real()), joined(cell.current, real()), joined(result, real())));
    }
    result = select(result, Tracers(), is_solid(source));
    #unroll k < GROUP_SIZE
        output_numbers[tracer_slot(parameters.first_tracer + k, index)] = result[k];
    #end
}
