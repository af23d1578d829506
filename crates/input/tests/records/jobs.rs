use seistomo_formats::Checksum;
use seistomo_input::{Input, Waters};
use seistomo_job::Job;

use crate::support::*;

#[test]
fn records_and_folders_make_a_job_and_other_files_do_not() {
    let line = Line::new("load");
    let (record, picks) = (line.shot("1.txt", 1.0, &[2.0, 4.0]), line.write("line.sg2", "2\n"));
    assert_eq!(Job::load(&record).unwrap().records().unwrap().unwrap().files, std::slice::from_ref(&record));
    assert_eq!(Job::load_all(std::slice::from_ref(&picks), &[]).unwrap().records().unwrap(), None);
    assert_eq!(Job::load_all(&[record.clone(), picks.clone()], &[]).unwrap_err().file, picks);

    let twice = Job::load_all(&[record, line.0.join("shots/../shots")], &[]).unwrap();
    assert_eq!(open(&twice).unwrap().gathers.len(), 1);
    let options = twice.input().unwrap();
    assert!(Input::read(&options, Waters::default()).unwrap_err().to_string().contains("seistomo pick"));
    let again = Job::load(line.write("job.toml", twice.with_personal_picks(&picks).text())).unwrap();
    assert_eq!(again.records().unwrap().unwrap().picks, Some(picks.canonicalize().unwrap()));
}

#[test]
fn keys_that_cannot_apply_are_errors() {
    let line = Line::new("keys");
    for key in ["picks.file=a.sgt", "picks.format=tom", "records.spacing=0"] {
        assert_eq!(line.job(&[key], "").input().unwrap_err().file.to_str().unwrap(), format!("--set {key}"));
    }
    let stray = Job::load_with("a.sgt", &["records.spacing=2".into()]).unwrap();
    assert!(stray.input().unwrap_err().message.contains("names no records"));
}

#[test]
fn the_digest_of_a_job_of_picks_has_nothing_of_records() {
    assert_eq!(Job::load("a.sgt").unwrap().digest(), Checksum::of("".as_ref(), b"picks.file=\"a.sgt\"\n").sha256);
}
