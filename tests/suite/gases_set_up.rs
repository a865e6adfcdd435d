//! Several gases in case files, in a run's files, and in its notes.

use ldcu::{Case, Field, Precision};

use crate::support::*;

const GASES: &str = "gas = [{ name = 'air', gamma = 1.4, gas_constant = 287 }, \
    { name = 'water', gamma = 4.4, gas_constant = 2000, p_inf = 6e8 }, { name = 'He', gamma = '5/3', gas_constant = 2077 }]";

fn line(rest: &str) -> String {
    format!("t_end = 1e-4\ngrid = {{ x = [0, 1], cells = [8] }}\n{GASES}\n{rest}")
}

#[test]
fn each_mistake_gets_an_error_that_names_it() {
    let air = "initial = { rho = 1, p = 1 }";
    let nine = String::from_iter((0..9).map(|k| format!("[[gas]]\nname = 'g{k}'\ngamma = 1.4\n")));
    let plain =
        |rest: &str| format!("t_end = 1\ngrid = {{ x = [0, 1], cells = [8] }}\n{air}\n{rest}");
    let mistakes = [
        (line("initial = { gas = 'watr', rho = 1, p = 1 }"), "did you mean `water`?"),
        (line(&format!("gamma = 1.4\n{air}")), "`gamma` cannot stand beside [[gas]]"),
        (line("initial = { gas = 'water', rho = 1000, p = -7e8 }"), "no real speed of sound"),
        (
            line("initial = { gas = 'air', rho = 1, p = -1 }"),
            "only a gas with `p_inf` can bear tension",
        ),
        (line("initial = { rho = 1, p = 1, He = 'x + 0.5' }"), "fraction of the volume"),
        (line("initial = { rho = 1, p = 1, He = 0.6, water = 0.6 }"), "add up to 1.2"),
        (line("initial = { mass = 1, p = 1, He = 0.6 }"), "`He` cannot stand beside `mass`"),
        (
            line(&format!("{air}\nboundary.left = {{ kind = 'outlet', p = 1, gas = 'He' }}")),
            "`gas` must be beside the density",
        ),
        (
            line(&format!("{air}\nboundary.left = {{ kind = 'wall', gas = 'He' }}")),
            "`gas` cannot stand beside `kind`",
        ),
        (
            line(&format!("{air}\nsource = {{ heat = 1, gas = 'He' }}")),
            "`gas` must be beside `mass`",
        ),
        (line(&format!("{air}\ntracers = 'he'")), "has the name of a tracer"),
        (plain("boundary.left = { gas = 'helium', rho = 1, p = 1 }"), "the case has no [[gas]]"),
        (plain(&nine), "at most 8 entries"),
        (plain("gas = { name = 'density', gamma = 1.4 }"), "has the name of a field"),
        (plain("gas = { name = 'air' }"), "`gamma` is missing from [[gas]]"),
        (plain("gas = { name = 'air', gamma = 1.4, p_inf = -1 }"), "`p_inf` must not be negative"),
        (
            plain(
                "gas = [{ name = 'a', gamma = 2, gas_constant = 287 }, { name = 'b', gamma = 2 }]",
            ),
            "`gas_constant` is missing",
        ),
    ];
    let sandbox = Sandbox::new();
    for (text, phrase) in mistakes {
        let error = sandbox.start(&text).expect_err(&text);
        assert!(error.contains(phrase) && error.contains("case.toml"), "{error}");
    }
    assert!(parsed(&line(air)).with_gamma(1.3).unwrap_err().to_string().contains("gas.1.gamma"));
}

#[test]
fn a_state_by_temperature_or_by_totals_uses_its_own_gas() {
    let state =
        |entry: &str| initial(&parsed(&line(&format!("initial = {{ {entry} }}"))), Precision::F64);
    let water = state("gas = 'water', p = 1e5, temperature = 300");
    assert_within_share(water.primitive(0, 0).rho, 6.001e8 / 6e5, 1e-13);
    assert_within_share(
        state("gas = 'he', rho = 2, temperature = 300").primitive(0, 0).p,
        600.0 * 2077.0,
        1e-13,
    );
    assert_within_share(state("gas = 'water', mass = 1000, energy = 1e9").totals()[3], 1e9, 1e-13);
    for entry in [
        "gas = 'water', energy = 1e9",
        "gas = 'water', mass = 1100",
        "water = 'x/2', He = 0.3, p = 1e5",
        "water = 'x/2', He = 0.3, rho = '0.8 + 500*x'",
    ] {
        assert_within(
            &state(&format!("{entry}, temperature = 300")),
            Field::Temperature,
            300.0,
            1e-9,
        );
    }

    // By Amagat's law, and the first gas that is not given fills the rest.
    let mixture = state("air = 0.25, water = 0, p = 1e5, temperature = 300");
    let masses = [0.25 / 287.0, 0.0, 0.75 / 2077.0].map(|own| own * 1e5 / 300.0);
    mixture
        .gas_masses()
        .iter()
        .zip(masses)
        .for_each(|(&own, expected)| assert_near(own, expected, 1e-14));
}

#[test]
fn water_runs_in_f64_unless_told_and_then_f32_gets_a_note() {
    let tube = Case::builtin("water-air-tube").unwrap();
    assert_eq!(tube.settings().precision(), Precision::F64);
    assert!(!notes(&tube).contains("f32"));
    assert!(
        notes(&tube.with_values(&[("precision", "f32")]).unwrap())
            .contains("f32 cannot hold this case's pressure")
    );
    let gases = Case::builtin("two-gas-tube").unwrap();
    assert_eq!((gases.settings().precision(), notes(&gases).as_str()), (Precision::F32, ""));
}

#[test]
fn tension_gets_a_note_even_if_it_has_passed_by_the_end() {
    let sandbox = Sandbox::new();
    // Two rarefactions of 4 MPa cross in the middle, and then leave.
    let pulses = |depth: &str| {
        format!(
            "t_end = 1e-3\ngrid = {{ x = [0, 1], cells = [200] }}\ngas = {{ name = 'water', gamma = 4.4, p_inf = 6e8 }}\n\
             helpers.dip = '{depth}*(abs(abs(x - 0.5) - 0.3) < 0.15)'\n\
             initial = {{ rho = 1000, p = '1e5 - dip', u = 'sign(x - 0.5)*dip/1.625e6' }}"
        )
    };
    for (depth, is_noted) in [("4e6", true), ("1e6", false)] {
        sandbox.write("case.toml", pulses(depth));
        sandbox.succeed(&format!("run case.toml --backend cpu --out {depth}"));
        let (_, rows) = sandbox.table(&format!("{depth}/final.csv"));
        assert!(rows.iter().all(|row| row[3] > -1e5));
        assert_eq!(
            sandbox.manifest(depth)["notices"].to_string().contains("strong tension"),
            is_noted
        );
    }
}

#[test]
fn a_run_stores_its_gases_and_resumes_and_starts_another() {
    let sandbox = Sandbox::new();
    let start =
        "tracers = 'dye'\nprobe = { name = 'g', at = [0.9] }\nboundary.right = 'far-field'\n";
    let states = "initial = [{ rho = 1, p = 1e5, dye = 1 }, { where = 'x > 0.3', gas = 'He', rho = 0.2, p = 3e5 }, \
        { where = 'x > 0.7', gas = 'water', rho = 1000, p = 2e5 }]";
    sandbox.write("case.toml", line(&format!("{start}{states}")).replace("1e-4", "5e-4"));
    sandbox.succeed("run case.toml --backend cpu --out whole --frames 1 --formats npy");
    sandbox.ldcu("run case.toml --backend cpu --out parts --frames 1 --formats npy --steps 5");
    sandbox.succeed("resume parts");
    assert_eq!(sandbox.read("whole/final.npy"), sandbox.read("parts/final.npy"));

    let manifest = sandbox.manifest("whole");
    assert_eq!((&manifest["format"], &manifest["gases"][1]["p_inf"]), (&3.into(), &6e8.into()));
    let (shape, _) = read_npy::<f64>(sandbox.path("whole/final.npy"));
    assert_eq!(manifest["components"].as_array().unwrap().len() as u64, shape[2]);
    assert_eq!(sandbox.table("whole/final.csv").0, "x,rho,u,p,dye,air,water,He");
    assert!(sandbox.table("whole/probes.csv").0.ends_with("g_dye,g_air,g_water,g_He"));
    let (header, rows) = sandbox.table("whole/history.csv");
    assert!(header.ends_with("dye_mass,air_mass,water_mass,He_mass"));
    assert_within_share(rows[0][rows[0].len() - 2], 250.0, 1e-14);
    assert!(sandbox.list("whole").contains(&"He_0001.npy".to_owned()));
    sandbox.succeed("plot whole --field he --out he.png");
    sandbox.succeed("diff whole parts");

    let stored = ldcu::StoredRun::open(sandbox.path("whole")).unwrap().final_state().unwrap();
    let from =
        |file: &str| sandbox.start(&line(&format!("{start}initial.file = '{file}'"))).unwrap().0;
    assert_eq!(from("whole").components(), stored.components());
    let table = from("whole/final.csv");
    assert!(
        largest(
            table
                .field(Field::Pressure)
                .iter()
                .zip(stored.field(Field::Pressure))
                .map(|(a, b)| (a / b - 1.0).abs())
        ) < 1e-9
    );
    let other = line("initial.file = 'whole'").replace("4.4", "7.15");
    assert!(sandbox.start(&other).unwrap_err().contains("needs the same [[gas]] entries"));
}

#[test]
fn a_table_is_of_the_gas_that_its_entry_names_but_for_the_fractions_that_it_has() {
    let sandbox = Sandbox::new();
    let start = |table: &str| {
        sandbox.write("start.csv", table);
        sandbox.start(&line("initial = { file = 'start.csv', gas = 'water' }")).map(|own| own.0)
    };
    let state = start("x,rho,p,HE\n0.25,1000,-1e5,0\n0.75,1000,1e5,0\n").unwrap();
    assert_eq!(state.volume_fraction("water").unwrap(), [1.0; 8]);
    assert_within_share(state.primitive(0, 0).p, -1e5, 1e-10);
    let state = start("x,rho,p,HE\n0.25,500,1e5,0.5\n0.75,500,1e5,0.5\n").unwrap();
    assert_eq!(state.volume_fraction("he").unwrap(), [0.5; 8]);
    let error = start("x,rho,p,HE\n0.25,500,1e5,50\n0.75,500,1e5,0.5\n").unwrap_err();
    assert!(error.contains("the volume fraction `He` is 50"), "{error}");
}

#[test]
fn a_set_up_that_the_model_would_get_wrong_has_a_note() {
    let water = "initial = { gas = 'water', rho = 1000, p = 1e5 }";
    let inlet = |gas: &str| {
        line(&format!(
            "{water}\nboundary = {{ left = {{ kind = 'inlet', u = 10, rho = 1000{gas} }}, right = {{ kind = 'outlet', p = 1e5 }} }}"
        ))
    };
    let tank = |t_end: &str, top: &str| {
        let text = line(&format!("{top}\n{water}")).replace("1e-4", t_end);
        text.replace("cells = [8]", "y = [0, 1], cells = [8, 8]")
    };
    let without_constants = "t_end = 1e-4\nviscosity = 1\ngrid = { x = [0, 1], cells = [8] }\ninitial = { rho = 1, p = 1e5 }\n\
        gas = [{ name = 'air', gamma = 1.4 }, { name = 'water', gamma = 4.4, p_inf = 6e8 }]";
    for (text, phrase) in [
        (inlet(""), "name it there with `gas`"),
        (tank("0.1", ""), "--low-mach"),
        (line(&format!("{water}\nsource.mass = 10")), "brings `air`"),
        (without_constants.to_owned(), "no gas has a `gas_constant`"),
    ] {
        assert!(notes(&parsed(&text)).contains(phrase), "{text}");
    }
    for text in [inlet(", gas = 'water'"), tank("1e-3", ""), tank("0.1", "low_mach = true")] {
        assert_eq!(notes(&parsed(&text)), "", "{text}");
    }
}

#[test]
fn three_gases_in_thin_layers_get_a_note_and_still_fill_each_cell_once() {
    let sandbox = Sandbox::new();
    let start = "t_end = 3e-3\ngrid = { x = [0, 1], cells = [50] }\nboundary = { left = 'periodic', right = 'periodic' }\n\
        gas = [{ name = 'air', gamma = 1.4 }, { name = 'He', gamma = '5/3' }, { name = 'sf6', gamma = 1.093 }]\n";
    let layers = "initial = [{ rho = 1.2, p = 1e5, u = 100 }, { where = 'x < 0.5', gas = 'sf6', rho = 6, p = 1e5, u = 100 }, \
        { where = 'x < 0.1', gas = 'He', rho = 0.16, p = 1e5, u = 100 }]";
    sandbox.write("case.toml", format!("{start}{layers}"));
    sandbox.succeed("run case.toml --backend cpu --precision f64 --out thin");
    assert!(sandbox.manifest("thin")["notices"].to_string().contains("too thin for the grid"));
    for row in sandbox.table("thin/final.csv").1 {
        assert!(row[4..].iter().all(|&share| share > -1e-12), "{row:?}");
        assert_near(row[4..].iter().sum(), 1.0, 1e-12);
    }
    sandbox.write("again.toml", format!("{start}initial.file = 'thin/final.csv'"));
    sandbox.succeed("run again.toml --backend cpu --out again --steps 100000");
    assert!(sandbox.manifest("again")["notices"].to_string().contains("the run's folder"));
}

#[test]
fn compare_takes_the_methods_that_accept_several_gases() {
    Sandbox::new().succeed("compare two-gas-tube --cells 32 --backend cpu");
}
