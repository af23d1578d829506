use seistomo_input::{Error, Input, Outcome, Warning, Waters};
use seistomo_model::Point;

use crate::support::*;

fn input(line: &Line, keys: &[&str], picks: &[Option<(f64, f64)>]) -> Result<Input, Error> {
    let job = line.job(keys, "");
    let outcome =
        |pick: &Option<(f64, f64)>| pick.map_or(Outcome::Unpicked, |(time, error)| Outcome::Picked { time, error });
    Input::of_records(
        &job.input()?,
        &open(&job)?,
        &picks.iter().map(outcome).collect::<Vec<_>>(),
        "picks.csv".as_ref(),
        Waters::default(),
    )
}

#[test]
fn stations_are_placed_before_anything_is_picked() {
    let line = Line::new("drape");
    line.shot("1.dat", 0.0, &[2.0, 4.0]);
    let topography = format!("picks.topography={}", line.write("ground.txt", "0 100\n8 102\n").display());
    let placed = input(&line, &[&topography, "picks.shot_depth=1"], &[None; 2]).unwrap();
    assert_eq!(placed.picks.survey.ends(1), (Point::new(0.0, 99.0), Point::new(4.0, 101.0)));
    let recognised = placed.provenance.recognised;
    assert!(recognised.length_unit.is_none() && recognised.time_unit.is_none() && recognised.line.is_none());

    line.shot("2.dat", 0.0, &[2.0, 40.0]);
    let error = input(&line, &[&topography], &[None; 4]).unwrap_err().to_string();
    assert!(error.contains("2.dat: trace 2: the station at 40 m is outside"), "{error}");
}

#[test]
fn only_picks_are_said_to_be_set_aside() {
    let line = Line::new("aside");
    line.shot("1.dat", 0.0, &[0.0, 2.0, 4.0, 6.0, 8.0]);
    let picks = [None, Some((0.004, 0.001)), None, Some((0.012, 0.001)), Some((-0.001, 0.001))];
    let checked = input(&line, &[], &picks).unwrap().check(&line.job(&[], "").input().unwrap()).unwrap();
    let set_aside = checked.provenance.warnings.iter().filter(|warning| matches!(warning, Warning::SetAside(..)));
    let messages: Vec<String> = set_aside.map(Warning::to_string).collect();
    assert_eq!(messages, ["picks.csv: 1 pick set aside, zero or negative time (line 6)"]);
    assert_eq!(checked.observations.used, [1, 3]);
}
