// A state in a case with several gases: four or five numbers, and its composition. `state/planar.wgsl`
// and `state/unmixed.wgsl` describe each function.

#if THREE_D
alias Tangential = vec2<real>;
#else
alias Tangential = real;
#end

// Those of `state/spatial.wgsl`, and four that add up and scale with them.
//
//   in W      the three parts of the composition, and 0
//   in U      the same, with the third times the density
//   in a flux the fluxes of the first two parts, and the volumes of the left and of the right gas that cross
struct Conserved {
    x: real,
    y: real,
    z: Tangential,
    w: real,
    composition: FourNumbers,
}

fn new_state(x: real, y: real, z: Tangential, w: real) -> Conserved {
    return Conserved(x, y, z, w, FourNumbers());
}

fn composition_of(state: Conserved) -> FourNumbers {
    return state.composition;
}

fn with_composition(state: Conserved, composition: FourNumbers) -> Conserved {
    return Conserved(state.x, state.y, state.z, state.w, composition);
}

fn plus(a: Conserved, b: Conserved) -> Conserved {
    return Conserved(a.x + b.x, a.y + b.y, a.z + b.z, a.w + b.w, a.composition + b.composition);
}

fn minus(a: Conserved, b: Conserved) -> Conserved {
    return Conserved(a.x - b.x, a.y - b.y, a.z - b.z, a.w - b.w, a.composition - b.composition);
}

fn times(state: Conserved, factor: real) -> Conserved {
    return Conserved(state.x * factor, state.y * factor, state.z * factor, state.w * factor, state.composition * factor);
}

fn either(if_false: Conserved, if_true: Conserved, condition: bool) -> Conserved {
    let numbers = joined(select(first_four(if_false), first_four(if_true), condition), select(fifth(if_false), fifth(if_true), condition));
    return with_composition(numbers, select(if_false.composition, if_true.composition, condition));
}

#if THREE_D
fn both_tangents(along: Tangential) -> vec2<real> {
    return along;
}

fn of_tangents(first: real, second: real) -> Tangential {
    return Tangential(first, second);
}
#else
fn both_tangents(along: Tangential) -> vec2<real> {
    return vec2(along, real());
}

fn of_tangents(first: real, second: real) -> Tangential {
    return first;
}
#end

fn first_four(state: Conserved) -> vec4<real> {
    return vec4(state.x, state.y, both_tangents(state.z).x, state.w);
}

fn fifth(state: Conserved) -> real {
    return both_tangents(state.z).y;
}

fn joined(four: vec4<real>, last: real) -> Conserved {
    return new_state(four.x, four.y, of_tangents(four.z, last), four.w);
}

fn transposed(state: Conserved) -> Conserved {
    return with_composition(joined(first_four(state).xzyw, fifth(state)), state.composition);
}

fn rotated_to_axis(state: Conserved) -> Conserved {
    if AXIS == 2 {
        return Conserved(state.x, fifth(state), of_tangents(first_four(state).z, state.y), state.w, state.composition);
    }
    return either(state, transposed(state), AXIS == 1);
}

fn along_first(value: real) -> Tangential {
    return of_tangents(value, real());
}

fn sum_of(parts: Tangential) -> real {
    #if THREE_D
        return parts.x + parts.y;
    #else
        return parts;
    #end
}
