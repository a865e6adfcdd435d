//! Prescribed states, and sides made of segments.

use ldcu::{Error, Precision};

use crate::agreement::assert_engines_agree;
use crate::case_files::refusal;
use crate::support::*;

/// A density wave that comes in through the left side, in units far from 1.
const INFLOW: &str = "t_end = 2e-3\ngrid = { x = [0, 3], cells = [200] }\n\
    helpers.wave = '50*(1 + 0.2*sin(2*(x - 900*t)))'\n\
    boundary.left = { rho = 'wave', u = 900, p = 1e6 }\n\
    initial = { rho = 'wave', u = 900, p = 1e6 }\nexact.rho = 'wave'";

#[test]
fn a_wave_enters_through_a_prescribed_side_at_second_order() {
    for engine in engines(Precision::F64) {
        let [coarse, fine] = [200, 400].map(|cells| {
            let case = parsed(INFLOW).with_cells(&[cells]).unwrap();
            case.errors(&solve(&case, &engine))[0].l1
        });
        assert!(fine < 0.01 && (coarse / fine).log2() > 1.75, "{engine:?}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn the_back_ends_agree_on_segments_that_move() {
    assert_engines_agree(&builtin("double-mach", &[60]), 40, 1e-8);
    let gate = "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [9, 11] }\ninitial = { rho = 1, u = 0.3, p = 1 }\n\
        boundary.right = ['wall', { where = 'y < 4*t', kind = 'free' }, { where = 'abs(y - 1 + 3*t) < 0.2', rho = '2 + y', p = 3 }]";
    assert_engines_agree(&parsed(gate), 12, 1e-11);
}

#[test]
fn the_back_ends_agree_on_a_symmetric_case_with_prescribed_sides() {
    let case = ldcu::Case::builtin("noh").unwrap().with_values(&[("initial.1.p", "0.1")]).unwrap();
    assert_engines_agree(&case.with_cells(&[14]).unwrap(), 10, 1e-9);
}

#[test]
fn the_device_evaluates_every_function_of_time_as_the_host_does() {
    let terms = [
        "sin(400*t) + cos(90*t + y) + tan(t) + asin(t - 0.9) + acos(t) + atan(50*t) + atan2(-t - 1, t - 2)",
        "exp(-30*t) + ln(1e-9 + t) + log10(7 + t) + sinh(t) + cosh(3*t) + tanh(9*t - 1) + (t - 2)^3 + (t + 1)^0.3 + t^2",
        "sqrt(t) + hypot(t, y) + abs(t - 0.1) + sign(t - 0.1) + floor(30*t) + ceil(20*t) + round(25*t) + mod(t - 1, 0.07)",
        "min(t, 0.1)/max(t, 0.05) + if(t < 0.1 or t >= 0.15, 1, 2) + (t > 0.05 and not t <= 0.07) + (t == 0) - (t != 0)",
    ];
    let case = format!(
        "t_end = 1\ngrid = {{ x = [0, 1], y = [0, 1], cells = [6, 5] }}\ninitial = {{ rho = 1, p = 1 }}\n\
         boundary.left = {{ rho = '2 + ({})/20', u = '({})/40', v = '({})/20', p = '1 + ({})/20' }}",
        terms[0], terms[1], terms[2], terms[3]
    );
    assert_engines_agree(&parsed(&case), 8, 1e-11);
}

#[test]
fn a_bad_prescribed_state_is_refused_with_its_place_and_time() {
    let error = refusal(
        &INFLOW.replace("u = 900, p = 1e6 }\ninitial", "u = 900, p = '1e6 - 1e9*t' }\ninitial"),
    );
    assert_eq!(error.line(), Some(4));
    assert!(
        error.to_string().contains("`p` is 0 on the `left` side, at x = -0.0075, t = 0.001"),
        "{error}"
    );
    for (side, words) in [
        ("{ kind = 'wall', rho = 1 }", "`rho` cannot stand beside `kind`"),
        ("{ kind = 'periodic', where = 'x < 1' }", "only a part of `left` is periodic"),
        ("{ rho = 1 }", "`p` is missing"),
    ] {
        let message =
            refusal(&INFLOW.replacen("{ rho = 'wave', u = 900, p = 1e6 }", side, 1)).to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_prescribed_state_that_goes_bad_between_the_checks_stops_the_run() {
    let case = parsed(&INFLOW.replacen("p = 1e6", "p = 'if(1.3e-4 < t < 2.4e-4, -1, 1e6)'", 1));
    for engine in engines(Precision::F64) {
        let outcome = start(&case, &engine).advance_to(case.t_end());
        let Err(error @ Error::Boundary(_)) = outcome else { panic!("{engine:?}: {outcome:?}") };
        assert!(
            error.to_string().contains("`p` is -1 on the `left` side") && !error.is_bad_input()
        );
    }
}
