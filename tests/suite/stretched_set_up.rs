//! Stretched grids as a case gives them, and what is set up and measured on them.

use std::f64::consts::PI;

use ldcu::{
    Axis, Case, Field, Integrator, Precision, Section, Series, Snapshot, converge, doublings,
};

use crate::support::*;

const GAS: &str = "[[initial]]\nrho = 1\np = 1\n";
const PLANE: &str = "[grid]\nx = [-2, 3]\ny = [0, 2]\ncells = [40, 24]
    stretch.x = { fine = [0, 1], share = 0.5 }\nstretch.y = { fine = [0, 0.3], share = 0.4 }\n";
const VOLUME: &str = "[grid]\nx = [-2, 3]\ny = [0, 2]\nz = [-1, 1]\ncells = [20, 12, 12]
    stretch.x = { fine = [0, 1], share = 0.4 }\nstretch.z = { fine = [-1, -0.7], share = 0.3 }\n";

fn line(stretch: &str) -> String {
    format!("t_end = 1\n[grid]\nx = [0, 10]\ncells = [5]\nstretch.x = {stretch}\n{GAS}")
}

fn started(text: &str) -> Snapshot {
    initial(&parsed(&format!("t_end = 1\n{text}")), Precision::F64)
}

#[test]
fn a_fine_region_has_its_share_and_the_rest_grow_by_one_ratio() {
    let case = parsed(&format!("t_end = 1\n{PLANE}{GAS}"));
    let faces = case.grid().faces(0);
    let sizes = Vec::from_iter(faces.windows(2).map(|pair| pair[1] - pair[0]));
    assert_eq!([faces[0], faces[10], faces[30], faces[40]], [-2.0, 0.0, 1.0, 3.0]);
    sizes[10..30].iter().for_each(|&size| assert_within_share(size, 0.05, 1e-12));
    for cell in 30..40 {
        assert_within_share(sizes[cell] / sizes[cell - 1], sizes[30] / 0.05, 1e-9);
    }
    let finer = case.clone().with_cells(&[120]).unwrap();
    assert_eq!(finer.grid().counts(), [120, 72, 1]);
    for axis in 0..2 {
        let shared = Vec::from_iter(finer.grid().faces(axis).into_iter().step_by(3));
        assert_eq!(shared, case.grid().faces(axis));
    }
}

#[test]
fn a_cluster_narrows_the_cells_at_its_place_smoothly_and_keeps_the_count() {
    for at in [0.0, 2.345, 5.0, 10.0] {
        let stretch =
            format!("{{ fine = [0, 10], share = 1, cluster = {{ at = {at}, factor = 12 }} }}");
        let case = parsed(&line(&stretch).replace("[5]", "[200]"));
        let faces = case.grid().faces(0);
        let sizes = Vec::from_iter(faces.windows(2).map(|pair| pair[1] - pair[0]));
        assert_eq!((faces[0], faces[200], sizes.len()), (0.0, 10.0, 200));
        let own = faces[1..200].partition_point(|&face| face <= at);
        // A cell's width is the mean over its length, and so up to 12% more than that at one point.
        assert_within_share(largest(sizes.iter().copied()) / sizes[own], 12.0, 0.12);
        assert_eq!(notes(&case), "");
    }
}

#[test]
fn a_bad_stretching_is_refused_at_its_place() {
    let sandbox = Sandbox::new();
    sandbox.write("x.csv", "x\n0\n1\n3\n2.5\n6\n10\n");
    for (stretch, words) in [
        (
            "{ faces = \"x.csv\" }",
            "in line 5, the faces along x must increase, but number 4 is 2.5",
        ),
        ("{ faces = [0, 1, 3, 3, 6, 10] }", "number 4 is 3 and follows 3"),
        ("{ faces = [0, 1, 3, 6, 10] }", "its 5 faces make 4 cells"),
        ("{ faces = [0.5, 1, 3, 4, 6, 9] }", "list the faces, not the centres"),
        ("{ faces = \"lost.csv\" }", "lost.csv"),
        ("{ fine = [9, 11], share = 0.5 }", "must lie within the grid"),
        ("{ fine = [0, 1], share = 60 }", "`share` must be at least 0.1 and below 1"),
        ("{ fine = [0, 1] }", "`share` is missing"),
        ("1.1", "a table"),
        ("{ fine = [0, 4], share = 0.6, cluster = 1 }", "write cluster = { at"),
        ("{ fine = [0, 4], share = 0.6, cluster = { at = 1 } }", "`factor` is missing"),
        ("{ fine = [0, 4], share = 0.6, cluster = { at = 11, factor = 2 } }", "not at 11"),
        ("{ fine = [0, 4], share = 0.6, cluster = { at = 1, factor = 0.1 } }", "from 1 to 1000"),
        ("{ faces = [0, 1, 3, 4, 6, 10], cluster = { at = 1, factor = 2 } }", "`cluster`"),
    ] {
        let refusal = sandbox.start(&line(stretch)).unwrap_err();
        assert!(refusal.contains(words) && refusal.contains("case.toml:"), "{refusal}");
    }
}

#[test]
fn faces_are_read_as_people_save_them() {
    let (sandbox, faces) = (Sandbox::new(), [0.0, 1.5, 3.25, 5.25, 7.5, 10.0]);
    let texts = [
        "0\n1.5\n3.25\n5.25\n7.5\n10",
        "\u{feff}Mesh 2\r\n\r\nx [m]\r\n0\r\n1,5\r\n3,25\r\n5,25\r\n7,5\r\n10\r\n",
        "0, 1.5, 3.25, 5.25, 7.5, 10\n",
        ",0\n0,0.0\n1,1.5\n2,3.25\n3,5.25\n4,7.5\n5,10.0\n",
        "y;x\n0;0\n2;1,5\n4;3,25\n6;5,25\n8;7,5\n;10\n",
        "[ 0.    1.5   3.25  5.25\n  7.5  10.  ]\n",
    ];
    let arrays = [npy(&[6], faces), npz(&[("y", npy(&[1], [0.0])), ("x", npy(&[6], faces))])];
    for content in texts.map(Vec::from).into_iter().chain(arrays) {
        sandbox.write("faces", &content);
        let (state, notes) = sandbox.start(&line("{ faces = \"faces\" }")).unwrap();
        assert_eq!((state.grid().faces(0), &*notes), (faces.to_vec(), ""), "{content:?}");
    }
    sandbox.write("faces", format!("ca. -1.2\n{}", texts[0]));
    let (_, notes) = sandbox.start(&line("{ faces = \"faces\" }")).unwrap();
    assert!(notes.contains("`ca. -1.2` in line 1, which is taken as a heading"), "{notes}");
    sandbox.write("faces", "i,x\n0,\n1,\n2,\n3,\n4,\n5,\n");
    assert!(sandbox.start(&line("{ faces = \"faces\" }")).unwrap_err().contains("but an index"));
}

#[test]
fn a_jump_in_size_gets_a_note_and_check_describes_the_grid() {
    let sandbox = Sandbox::new();
    sandbox.write("jump.toml", line("{ faces = [0, 1, 2, 4, 6.8, 10] }"));
    let report = sandbox.ldcu("check jump.toml").expect(0, &["a factor of 2.00 at x = 2,"]).stdout;
    assert!(report.contains("along x, cells are 1 wide from 0 to 2, and at most 3.2"), "{report}");
    let report = sandbox.succeed("check naca0012").stdout;
    assert!(
        report.contains("along x, cells are 0.005") && report.contains(", at least 1."),
        "{report}"
    );
    let smooth = line("{ faces = [0, 1.5, 3.25, 5.25, 7.5, 10] }");
    let periodic = smooth + "[boundary]\nleft = \"periodic\"\nright = \"periodic\"";
    assert!(notes(&parsed(&periodic)).contains("1.67 across the periodic sides of x"));
}

#[test]
fn a_run_resumes_with_its_options_and_without_its_file_of_faces() {
    let sandbox = Sandbox::new();
    sandbox.write("x.csv", "0\n1.5\n3.25\n5.25\n7.5\n10\n");
    let wave = "[[initial]]\nrho = 1\np = \"1 + x/10\"";
    sandbox.write(
        "case.toml",
        line("{ faces = \"x.csv\" }").replace("t_end = 1", "absorbing_sides = true") + wave,
    );
    sandbox.ldcu("check case.toml").expect(2, &["`t_end` is missing"]);
    let run = "run case.toml --steady --low-mach --cells 12 --backend cpu";
    sandbox.ldcu(&format!("{run} --steps 6 --out whole")).expect(3, &["not settled"]);
    sandbox.ldcu(&format!("{run} --steps 3 --out parts")).expect(3, &["not settled"]);
    std::fs::remove_file(sandbox.path("x.csv")).unwrap();
    sandbox.ldcu("resume parts --steps 3").expect(3, &["not settled", "goes on again"]);
    let record = sandbox.manifest("parts");
    assert!(["steady", "low_mach", "absorbing_sides"].iter().all(|key| record[key] == true));
    assert_eq!((&record["format"], &record["steps"]), (&3.into(), &6.into()));
    assert_eq!(sandbox.read("parts/final.npy"), sandbox.read("whole/final.npy"));
}

#[test]
fn slow_flow_in_3_d_takes_rk3_by_default() {
    let case = parsed(&format!("t_end = 1\n{VOLUME}{GAS}"));
    assert_eq!(case.settings().integrator, Integrator::Split);
    assert_eq!(case.with_low_mach().settings().integrator, Integrator::Rk3);
}

#[test]
fn totals_are_integrals_in_every_geometry() {
    let radius = "[grid]\nx = [0, 2]\ncells = [30]\nstretch.x = { fine = [0, 0.3], share = 0.4 }\n";
    for (grid, volume) in [
        (PLANE.to_owned(), 10.0),
        (VOLUME.to_owned(), 20.0),
        (format!("geometry = \"axisymmetric\"\n{PLANE}"), 20.0 * PI),
        (format!("geometry = \"spherical\"\n{radius}"), 32.0 * PI / 3.0),
    ] {
        assert_within_share(started(&(grid.clone() + GAS)).totals()[0], volume, 1e-12);
        let charge = "[[initial]]\nrho = 1e-15\np = 1e-15
            [[initial]]\nwhere = \"0.83 < x < 1.7\"\nmass = 3\nenergy = 5";
        let state = started(&(grid + charge));
        assert_within_share(state.totals()[0], 3.0, 1e-10);
        assert_within_share(state.totals()[3], 5.0, 1e-10);
    }
}

#[test]
fn a_charge_has_one_density_in_large_and_small_cells() {
    let charge = "[[initial]]\nwhere = \"hypot(x - 1.2, y - 0.8) < 0.7\"\nmass = 30\np = 1";
    let state = started(&format!("{PLANE}{GAS}{charge}"));
    assert_within_share(span(&state, Field::Density)[1], 30.0 / (PI * 0.49), 2e-3);
}

#[test]
fn derivatives_of_parabolas_are_exact() {
    let flow = "[[initial]]\nrho = 1\np = 1\nu = \"z^2\"\nv = \"x^2\"\nw = \"3*x\"";
    let state = started(&format!("{VOLUME}{flow}"));
    let grid = state.grid();
    let [about_y, about_z, q] =
        [Field::VorticityY, Field::VorticityZ, Field::QCriterion].map(|own| state.field(own));
    for place in places(&state).filter(|&[i, _, k]| i % 19 != 0 && k % 11 != 0) {
        let ([x, _, z], index) = (grid.centre_3d(place), grid.index(place));
        let errors =
            [about_y[index] - (2.0 * z - 3.0), about_z[index] - 2.0 * x, q[index] + 6.0 * z];
        assert!(largest(errors.map(f64::abs)) < 1e-10, "{errors:?} at {place:?}");
    }
    // An even slope is equally dark everywhere, at the edges too.
    let ramp = started(&format!("{PLANE}[[initial]]\nrho = \"5 + x + y\"\np = 1"));
    span(&ramp, Field::Schlieren)
        .iter()
        .for_each(|&shade| assert_within_share(shade, (-15f64).exp(), 1e-9));
}

#[test]
fn errors_and_means_count_each_cell_by_its_size() {
    let text =
        format!("t_end = 1\n{VOLUME}[[initial]]\nrho = \"5 + x + z\"\np = 1\n[exact]\nrho = 1");
    let case = parsed(&text);
    let state = initial(&case, Precision::F64);
    assert_within_share(case.error(&state, Field::Density).unwrap().l1, 4.5, 1e-12);
    assert_within_share(state.norms(Field::Density).l1, 5.5, 1e-12);
    for (section, z) in [(Section::Projection(Axis::Z), 0.0), (Section::Slice(Axis::Z, 0.37), 0.37)]
    {
        let view = state.view(&Field::Density.into()).unwrap();
        let series = Series::of_section("", view, section).unwrap();
        for (i, &value) in series.values()[..20].iter().enumerate() {
            assert_within_share(value, 5.0 + state.grid().centre(i, 0)[0] + z, 1e-12);
        }
    }
}

#[test]
fn only_grids_that_share_their_faces_are_compared() {
    let text = format!("t_end = 1\n{PLANE}[[initial]]\nrho = \"5 + x + y\"\np = \"9 + x^3\"");
    let on =
        |text: &str, cells| initial(&parsed(text).with_cells(&[cells]).unwrap(), Precision::F64);
    let coarse = on(&text, 40);
    assert_eq!(coarse.difference(&coarse, Field::Pressure).unwrap().max, 0.0);
    for fine in [on(&text, 80), on(&text, 120)] {
        assert!(coarse.difference(&fine, Field::Density).unwrap().max < 1e-12);
        assert!(coarse.point_difference(&fine, Field::Pressure).unwrap().max < 1e-10);
    }
    let other = on(&text.replace("0.4", "0.5"), 40);
    let refusal = coarse.difference(&other, Field::Density).unwrap_err().to_string();
    assert!(refusal.contains("stretched differently: the face at y"), "{refusal}");
}

#[test]
fn probes_masks_and_small_regions_keep_their_places() {
    let sandbox = Sandbox::new();
    // Five by two pixels, so each is a unit square. The dark one has x and y from 1 to 2.
    let shade = |x, y| image::Luma([if (x, y) == (3, 0) { 0u8 } else { 255 }]);
    image::GrayImage::from_fn(5, 2, shade).save(sandbox.path("mask.png")).unwrap();
    let text = format!(
        "t_end = 1\n{PLANE}[[initial]]\nrho = \"5 + x\"\np = \"1 + y\"
        [[initial]]\nwhere = \"0.2 < x < 0.3\"\nrho = 1\np = 1
        [[obstacle]]\nimage = \"mask.png\"\nwall = \"staircase\"\n[[probe]]\nname = \"a\"\nat = [0.51, 0.01]"
    );
    let (state, notes) = sandbox.start(&text).unwrap();
    // The strip is two cells wide, though narrower than a cell of a uniform grid.
    assert!(!notes.contains("too small"), "{notes}");
    for (i, j) in cells(&state) {
        let [x, y] = state.grid().centre(i, j);
        assert_eq!(state.volume(i, j) == 0.0, (1.0..2.0).contains(&x) && y > 1.0, "({x}, {y})");
    }
    let (_, notes) = sandbox.start(&text.replace("0.2 < x < 0.3", "2.7 < x < 2.85")).unwrap();
    let last = 3.0 - state.grid().faces(0)[39];
    assert!(notes.contains(&format!("{:.2} times its volume", last / 0.15)), "{notes}");

    sandbox.write("case.toml", text);
    sandbox.succeed("run case.toml --steps 0 --backend reference --out r");
    let probes = sandbox.text("r/probes.csv");
    let density = probes.lines().nth(1).unwrap().split(',').nth(2).unwrap();
    assert_within_share(density.parse().unwrap(), 5.525, 1e-6);
}

#[test]
fn a_symmetry_needs_the_same_faces_along_both_axes() {
    let text = |share: f64| {
        format!(
            "t_end = 1\nsymmetry = \"diagonal\"\n[grid]\nx = [0, 1]\ny = [0, 1]\ncells = [20, 20]
            stretch.x = {{ fine = [0, 0.3], share = 0.5 }}\nstretch.y = {{ fine = [0, 0.3], share = {share} }}\n{GAS}"
        )
    };
    assert_eq!(notes(&parsed(&text(0.5))), "");
    let refusal = Case::from_toml("case", &text(0.4)).unwrap_err().to_string();
    assert!(refusal.contains("x and y are stretched differently"), "{refusal}");
}

#[test]
fn a_smooth_vortex_converges_at_second_order_across_a_stretched_grid() {
    let fine = "{ fine = [-2, 0], share = 0.25 }";
    let vortex = Case::builtin("isentropic-vortex").unwrap();
    let values = [
        ("grid.cells", "[80, 80]"),
        ("grid.stretch.x", fine),
        ("grid.stretch.y", fine),
        ("t_end", "0.5"),
    ];
    let series = doublings(&vortex.with_values(&values).unwrap(), 3).unwrap();
    let study = converge(&series, &quickest(Precision::F64), Field::Density, &mut ()).unwrap();
    assert!(study.levels[2].grid.is_stretched());
    assert!((study.levels[2].orders.l1.unwrap() - 2.0).abs() < 0.2, "{study:?}");
}

#[test]
fn a_steady_study_measures_settled_states() {
    // Rayleigh flow: heat in a supersonic stream, whose fluxes of mass and momentum stay 4 and 17.
    let case = parsed(
        "steady = true\nt_end = 3\n[grid]\nx = [0, 1]\ncells = [20]
        stretch.x = { fine = [0, 0.3], share = 0.4 }
        [boundary]\nleft = { rho = 1, u = 4, p = 1 }\n[[initial]]\nrho = 1\nu = 4\np = 1
        [[source]]\nheat = 2
        [helpers]\nenthalpy = \"46 + 2*x\"
        speed = \"(59.5 + sqrt(59.5^2 - 48*enthalpy))/24\"\n[exact]\nrho = \"4/speed\"",
    );
    let series = doublings(&case, 3).unwrap();
    let study = converge(&series, &case.settings(), Field::Density, &mut ()).unwrap();
    assert!((study.levels[2].orders.l1.unwrap() - 2.0).abs() < 0.3, "{study:?}");
}
