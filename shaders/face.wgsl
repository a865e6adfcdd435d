// What crosses a face, whichever numerical flux is in use.

#include solid
#include mixture
#include CHOSEN_FLUX
#if LOW_MACH
#include low_mach
#end

// Below this speed the fan counts as closed: the paper's epsilon.
const SLOWEST_WAVE = 1e-12;

// The flux, and the speed of the fastest wave.
struct FaceFlux {
    flux: Conserved,
    speed: real,
}

fn face_flux(before: FaceState, after: FaceState) -> FaceFlux {
    var left = face_or_mirror(after, before);
    var right = face_or_mirror(before, after);
    #if LOW_MACH
        // Between two solids it would be 0/0.
        let change = select(velocity_correction(left, right), real(), is_solid(left.conserved));
        left = accelerated(left, change);
        right = accelerated(right, -change);
    #end
    let speeds = wave_speeds(left, right);
    // Still solid after mirroring: there is no gas on either side.
    let speed = select(max(speeds.y, -speeds.x), real(), is_solid(left.conserved));
    if speed < SLOWEST_WAVE {
        return FaceFlux(times(plus(flux_through(left, 0.0), flux_through(right, 0.0)), 0.5), speed);
    }
    var flux = numerical_flux(left, right);
    #if MIXED
        let volumes = select(volume_fluxes(new_fan(left, right), SMEARS_CONTACTS), vec2<real>(0.0), is_solid(before.conserved) | is_solid(after.conserved));
        flux = with_composition(flux, carried_composition(volumes, left.conserved, right.conserved));
    #end
    return FaceFlux(flux, speed);
}
